"""Starting premises: a grid over the inputs, or one rule for each cluster."""

import math
from collections.abc import Sequence

import numpy as np

from hydrolib.fuzzy.memberships import Shape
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
    first = np.cumsum([0, *counts[:-1]])
    strides = [math.prod(counts[j + 1 :]) for j in range(len(counts))]
    rules = first + np.arange(math.prod(counts))[:, None] // strides % counts
    inputs = np.repeat(np.arange(len(counts)), counts)
    return Premises.from_rules(shape, np.vstack(parameters), inputs, rules)


def cluster_premises(X: np.ndarray, weights: np.ndarray, shape: Shape) -> Premises:
    """Project clusters on each input. `weights` is (clusters, rows): each row's share in each."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    centres = weights @ X
    sigmas = np.sqrt((weights @ X**2 - centres**2).clip(min=NARROWEST**2))
    n_rules, n_inputs = centres.shape
    parameters = shape.initial(centres.T.ravel(), np.sqrt(2 * np.log(2)) * sigmas.T.ravel())
    rules = np.arange(n_rules * n_inputs).reshape(n_inputs, n_rules).T
    return Premises.from_rules(shape, parameters, np.repeat(np.arange(n_inputs), n_rules), rules)


def _refuse_huge_grid(counts: Sequence[int], n_rows: int) -> None:
    n_rules = math.prod(counts)
    n_consequents = n_rules * (len(counts) + 1)
    if n_consequents > n_rows:
        numbers = 4 * n_rows**2 + 4 * n_rules * n_rows
    else:
        numbers = 4 * n_consequents**2 + n_consequents * BLOCK_ROWS
    if 8 * (numbers + n_rules * sum(counts) + 6 * n_consequents) > MEMORY_LIMIT:
        raise InputError(
            f"A grid on {len(counts)} inputs has {n_rules:,} rules, too many to fit to "
            f"{n_rows:,} rows in {MEMORY_LIMIT >> 30} GiB. Use clustered rules, such as "
            "n_rules=4, or fewer inputs or a smaller n_mfs."
        )
