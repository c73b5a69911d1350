"""HIS for many inputs, of which only a few decide which rule applies."""

import copy
import dataclasses
from collections.abc import Sequence

import numpy as np

from hydrolib.fuzzy import training
from hydrolib.fuzzy.clustering import gustafson_kessel
from hydrolib.fuzzy.consequents import LeastSquares
from hydrolib.fuzzy.his import ANCHOR, RIDGE
from hydrolib.fuzzy.memberships import SHAPES
from hydrolib.fuzzy.partitions import cluster_premises
from hydrolib.fuzzy.regressor import SugenoRegressor

CLUSTERED_ROWS = 1000  # the clusters are only a start, so a sample will do


class NarrowHIS(SugenoRegressor):
    """Rules whose lines use every input, and whose premises use those at `premise_inputs`."""

    _linear_beyond_range = True

    def __init__(self, n_rules: int = 3, *, premise_inputs: Sequence[int] = (0,)) -> None:
        self.n_rules = n_rules
        self.premise_inputs = premise_inputs

    def _train(self, data: LeastSquares) -> training.Trained:
        chosen = np.array(self.premise_inputs)
        sample = slice(None, None, 1 + data.n_rows // CLUSTERED_ROWS)
        inputs, target = data.regressors[chosen, sample].T, data.target[sample]
        # The target is nearly the first input, so its change is what tells regimes apart.
        change = target - data.regressors[0, sample]
        clusters = gustafson_kessel(np.column_stack([inputs, change]), self.n_rules)
        start = cluster_premises(inputs, clusters.memberships**2, SHAPES["gaussian"])
        return training.levenberg_marquardt(
            data,
            dataclasses.replace(start, inputs=chosen[start.inputs]),
            ridge=RIDGE,
            anchor=ANCHOR,
            epochs=6 * (self.n_rules > 1),
            relative=True,
            tolerance=1e-3,
        )


def with_new_lines(models: list[NarrowHIS], X: np.ndarray, y: np.ndarray) -> list[NarrowHIS]:
    """Copy models that were fitted to the same rows, with their lines refitted to new ones."""
    first, copies = models[0], [copy.copy(model) for model in models]
    data = LeastSquares(first._regressors(X), (y - first._y_mean) / first._y_scale)
    for model in copies:
        solution = data.solve(model._premises, RIDGE * data.linear_sse)
        model._keep(data, training.Trained(model._premises, solution.consequents, [solution.sse]))
    return copies
