"""One member of Auto's ensemble: a few fuzzy rules, whose lines can go on learning.

A member's rules are placed once. Its lines are then a regression, which needs only sums over the
rows. Those sums are kept by block, so that other blocks and other leads cost little more.
"""

import dataclasses
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from hydrolib.fuzzy import sugeno, training
from hydrolib.fuzzy.clustering import gustafson_kessel
from hydrolib.fuzzy.consequents import LeastSquares
from hydrolib.fuzzy.memberships import SHAPES
from hydrolib.fuzzy.partitions import cluster_premises

CLUSTERED_ROWS = 1000  # the clusters are only a start, so a sample will do
RIDGE, ANCHOR, EPOCHS = 0.025, 0.0007, 6  # lighter guards than a lone HIS needs
CAUTION = 8.0  # floods; with only these, a slope is shrunk by half
Sums = tuple[np.ndarray, np.ndarray, float]  # A′A, A′y and y′y


def place_rules(data: LeastSquares, deciding: Sequence[int], count: int) -> sugeno.Premises:
    """Find and tune rules as HIS does, but tell them apart by the inputs at `deciding` alone."""
    chosen, sample = np.array(deciding), slice(None, None, 1 + data.n_rows // CLUSTERED_ROWS)
    inputs = data.regressors[chosen, sample].T
    # The target is nearly the first input, so its change is what tells regimes apart.
    change = data.target[sample] - data.regressors[0, sample]
    clusters = gustafson_kessel(np.column_stack([inputs, change]), count)
    start = cluster_premises(inputs, clusters.memberships**2, SHAPES["gaussian"])
    start = dataclasses.replace(start, inputs=chosen[start.inputs])
    tuned = training.levenberg_marquardt(
        data, start, RIDGE, ANCHOR, EPOCHS, relative=True, tolerance=1e-3
    )
    return tuned.premises


class Design:
    """A member's regression on one record: a shared line, and each rule's departure from it.

    `shared` and `own` hold the inputs of those two, and `strengths` the rules' shares. Each has a
    row for each time of issue.
    """

    def __init__(self, shared: np.ndarray, own: np.ndarray, strengths: np.ndarray) -> None:
        self.shared, self.own, self.strengths = shared, own, strengths
        self._grams: dict[tuple[int, int], np.ndarray] = {}

    def sums(self, first: int, stop: int, target: np.ndarray) -> Sums:
        """Sum over the rows from `first` to `stop`, but for those whose target is missing."""
        rows = slice(first, stop)
        if (first, stop) not in self._grams:
            blocks = (slice(*ends) for ends in pairwise([*range(first, stop, 4096), stop]))
            self._grams[first, stop] = sum(map(self._gram, blocks), self._gram(slice(0)))
        missing, y = first + np.flatnonzero(np.isnan(target[rows])), np.nan_to_num(target[rows])
        by_rule = (self.strengths[rows].T * y) @ self.own[rows]
        gram = self._grams[first, stop]
        if len(missing):
            gram = gram - self._gram(missing)
        return gram, np.append(y @ self.shared[rows], by_rule), float(y @ y)

    def output(self, rows: slice, lines: np.ndarray) -> np.ndarray:
        shared, *own = lines
        departures = self.own[rows] @ np.transpose(own) * self.strengths[rows]
        return self.shared[rows] @ shared + departures.sum(axis=1)

    def _gram(self, rows: slice | np.ndarray) -> np.ndarray:
        own = self.own[rows]
        columns = np.hstack(
            [self.shared[rows], *(w[:, None] * own for w in self.strengths[rows].T)]
        )
        return columns.T @ columns


def added(parts: Sequence[Sums]) -> Sums:
    gram, moment, square = (sum(own[1:], own[0]) for own in zip(*parts, strict=True))
    return gram, moment, square


def ridges_for(sums: Sums, width: int, variance: float, floods: float) -> np.ndarray:
    """Return a ridge for each slope.

    The rules' departures get HIS's, a share of the error that the shared line leaves. Nearly all
    slopes get another, which grows as the record holds fewer `floods` to learn them from.
    """
    gram, moment, square = sums
    left = square - _solve(gram[:width, :width], moment[:width], 0.0) @ moment[:width]
    ridges = np.full(len(gram), gram[width - 1, width - 1] * (CAUTION / floods) ** 4)
    ridges[[0, 1, width - 1]] = 0.0  # the latest flow, its change, and the constant
    ridges[width:] += RIDGE * max(left, 0.0) / variance
    return ridges


def lines_from(sums: Sums, width: int, ridges: np.ndarray) -> np.ndarray:
    """Return the shared line and the departures, one to a row."""
    return _solve(sums[0], sums[1], ridges).reshape(-1, width)


def _solve(gram: np.ndarray, moment: np.ndarray, ridge: np.ndarray | float) -> np.ndarray:
    floor = 1e-7 * max(gram.diagonal().max(), 1.0)  # for constant and duplicate inputs
    system = gram + np.diag(np.full(len(gram), floor) + ridge)
    return cho_solve(cho_factor(system, check_finite=False), moment, check_finite=False)
