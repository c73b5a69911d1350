"""Starting premises: a grid over the inputs, or one rule for each cluster."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from hydrolib.fuzzy.memberships import HALF_WIDTH, Shape
from hydrolib.fuzzy.sugeno import BLOCK_ROWS, Premises
from hydrolib_io.errors import InputError

MEMORY_LIMIT = 2 * 2**30  # bytes
NARROWEST = 0.1  # of an input's standard deviation, for clusters that are flat along it


def grid_premises(X: np.ndarray, counts: Sequence[int], shape: Shape) -> Premises:
    """Spread `counts[j]` functions evenly over input j, and make every combination a rule."""
    _refuse_huge_grid(counts, len(X))
    parameters = []
    for column, count in zip(X.T, counts, strict=True):
        low, high = column.min(), column.max()
        centres = np.linspace(low, high, count) if count > 1 else np.array([(low + high) / 2])
        half_width = ((high - low) or 1.0) / (2 * max(count - 1, 1))
        parameters.append(shape.initial(centres, np.full(count, half_width)))
    inputs = np.repeat(np.arange(len(counts)), counts)
    functions_by_input = [np.flatnonzero(inputs == j) for j in range(len(counts))]
    rules = np.array(list(itertools.product(*functions_by_input)))
    incidence = np.zeros((len(rules), len(inputs)))
    np.put_along_axis(incidence, rules, 1.0, axis=1)  # marks the functions that each rule names
    return Premises(shape, np.vstack(parameters), inputs, incidence)


def cluster_premises(X: np.ndarray, weights: np.ndarray, shape: Shape) -> Premises:
    """Project clusters on each input. `weights` is (clusters, rows): each row's share in each."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    centres = weights @ X
    variances = weights @ X**2 - centres**2
    sigmas = np.sqrt(variances.clip(min=NARROWEST**2))
    n_rules, n_inputs = centres.shape
    # The functions are listed input by input, and rule r takes the r-th of each input.
    parameters = shape.initial(centres.T.ravel(), HALF_WIDTH * sigmas.T.ravel())
    inputs = np.repeat(np.arange(n_inputs), n_rules)
    return Premises(shape, parameters, inputs, incidence=np.tile(np.eye(n_rules), n_inputs))


def _refuse_huge_grid(counts: Sequence[int], n_rows: int) -> None:
    n_rules = math.prod(counts)
    n_consequents = n_rules * (len(counts) + 1)
    # The numbers that a fit holds at one time, roughly.
    equations = 4 * min(n_consequents, n_rows) ** 2
    design = n_consequents * BLOCK_ROWS if n_consequents <= n_rows else 0
    rule_base = n_rules * (4 * n_rows + sum(counts)) + 6 * n_consequents
    if 8 * (equations + design + rule_base) > MEMORY_LIMIT:
        raise InputError(
            f"A grid on {len(counts)} inputs has {n_rules:,} rules, too many to fit to "
            f"{n_rows:,} rows in {MEMORY_LIMIT >> 30} GiB. Use clustered rules, such as "
            "n_rules=4, or fewer inputs or a smaller n_mfs."
        )
