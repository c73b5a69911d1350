"""A Sugeno network that starts with one rule per membership function, and can grow."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from hydrolib.fuzzy import training
from hydrolib.fuzzy.clustering import gustafson_kessel
from hydrolib.fuzzy.consequents import LeastSquares
from hydrolib.fuzzy.memberships import SHAPES
from hydrolib.fuzzy.partitions import cluster_premises
from hydrolib.fuzzy.regressor import SugenoRegressor
from hydrolib.fuzzy.sugeno import Premises
from hydrolib_io.errors import require_count, require_type

Rule = tuple[int, ...]  # for each input, the number of its function
RIDGE = 1e-3  # of the SSE; keeps a rule that covers few rows from taking wild slopes


def starting_premises(inputs: np.ndarray, n_mfs: int) -> Premises:
    """Return one Gaussian rule for each round cluster of the standardised inputs."""
    clusters = gustafson_kessel(inputs, n_mfs, spherical=True)
    return cluster_premises(inputs, clusters.memberships**2, SHAPES["gaussian"])


def with_rule(premises: Premises, rule: Rule) -> Premises:
    """Add a rule that combines functions which are there already."""
    n_mfs = len(premises.inputs) // len(rule)
    used = np.eye(n_mfs)[list(rule)]  # for each input, a 1 at the rule's function
    return dataclasses.replace(premises, incidence=np.vstack([premises.incidence, used.ravel()]))


def tune(data: LeastSquares, premises: Premises, epochs: int) -> training.Trained:
    return training.levenberg_marquardt(
        data, premises, ridge=RIDGE, anchor=0.0, epochs=epochs, relative=True, tolerance=1e-4
    )


def grow(
    data: LeastSquares, start: Premises, rules: Sequence[Rule], epochs: int
) -> training.Trained:
    """Tune the starting rules, then add the others one by one and tune again."""
    trained = tune(data, start, epochs)
    for rule in rules:
        trained = tune(data, with_rule(trained.premises, rule), epochs)
    return trained


class GrownANFIS(SugenoRegressor):
    """The network that `select_anfis` chose. Like HIS, it is linear beyond the training range."""

    def __init__(
        self, n_mfs: int = 2, *, extra_rules: Sequence[Rule] = (), epochs: int = 10
    ) -> None:
        self.n_mfs = n_mfs
        self.extra_rules = extra_rules
        self.epochs = epochs

    def _train(self, data: LeastSquares) -> training.Trained:
        start = starting_premises(data.inputs, require_count("n_mfs", self.n_mfs))
        rules = self.extra_rules
        require_type("extra_rules", rules, Sequence[Sequence[int]])
        self.guarded_ = True
        return grow(data, start, rules, require_count("epochs", self.epochs, minimum=0))
