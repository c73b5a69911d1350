"""Least squares for the then-parts of the rules.

Each rule's line is written as a line shared by all rules plus the rule's own departure from it.
The ridge falls on the departures alone. So a large ridge gives ordinary linear regression, and
at any ridge the residuals are orthogonal to the inputs.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from hydrolib.fuzzy import sugeno
from hydrolib.fuzzy.sugeno import Firing, Premises

MOST_KEPT = 8e6  # numbers held from a solve for its gradient; more are computed again
SMALLEST_RIDGE = 1e-11  # per row; keeps singular normal equations solvable


@dataclass(frozen=True)
class Solution:
    """The best consequents for one set of premises."""

    premises: Premises
    consequents: np.ndarray
    sse: float
    departure: float  # the sum of the squared departures
    ridge: float
    factor: np.ndarray  # Cholesky factor of the normal equations
    on_basis: np.ndarray  # the design matrix's projection on the inputs
    firings: list[Firing]  # by block; empty when there are too many to keep

    @property
    def loss(self) -> float:
        return self.sse + self.ridge * self.departure


class LeastSquares:
    """One training set, prepared for fitting consequents to many premises in turn."""

    def __init__(self, regressors: np.ndarray, target: np.ndarray) -> None:
        self.regressors, self.target = regressors, target
        self.n_rows = len(target)
        right, singular, left = (f.T for f in np.linalg.svd(regressors.T, full_matrices=False))
        kept = singular > 1e-9 * singular[0]  # drops constant and duplicate columns
        self._to_line = left[:, kept] / singular[kept]
        basis = right[kept]
        self.line = self._to_line @ (basis @ target)
        self._unexplained = target - self.line @ regressors
        self._fixed = np.vstack([basis, self._unexplained])
        self._basis = self._fixed[:-1]
        self.linear_sse = float(self._unexplained @ self._unexplained)
        # How many errors, if all were of one size, would make up the line's SSE (Kish's count).
        squares = self._unexplained**2
        self.events = squares.sum() ** 2 / (squares @ squares) if squares.sum() > 1e-12 else np.inf
        # The rows' worth as evidence. Normal errors have one event in three rows; a river whose
        # error lies in a few floods has far fewer, however long its record.
        self.freedom = max(min(self.n_rows - len(basis), 3 * self.events), 1)
        self._memory = np.empty(0)

    def solve(self, premises: Premises, ridge: float) -> Solution:
        """Minimise SSE + ridge × the squared departures."""
        ridge = max(ridge, SMALLEST_RIDGE * self.n_rows)
        if self._is_wide(premises):
            kept = [premises.fire(self.regressors)]
            strengths, on_basis = kept[0].strengths, np.empty(0)
            factor = _cholesky(self._kernel(strengths), ridge)
            weights = self._off_line(_solved(factor, self._unexplained))
            departures = (strengths * weights) @ self.regressors.T
            own = ((departures.T @ strengths) * self.regressors).sum(axis=0)
            shared, sse = self._basis @ own, ridge**2 * (weights @ weights)
        else:
            gram, on_basis, moment, kept = self._normal_equations(premises)
            factor = _cholesky(gram, ridge)
            flat = _solved(factor, moment)
            departures = flat.reshape(premises.n_rules, -1)
            shared, sse = flat @ on_basis, self.linear_sse - flat @ moment - ridge * (flat @ flat)
        consequents = departures + (self.line - self._to_line @ shared)
        departure = float(np.vdot(departures, departures))
        return Solution(
            premises, consequents, max(float(sse), 0.0), departure, ridge, factor, on_basis, kept
        )

    def descent(self, solution: Solution) -> np.ndarray:
        """Return −½ the gradient of the penalised SSE by the premise parameters."""
        total = np.zeros(solution.premises.parameters.size)
        for _, _, residual, jacobian in self._linearised(solution):
            total += jacobian @ residual
        return total

    def gauss_newton(self, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        """Return the descent direction and the curvature, with the consequents refitted.

        Whatever a change of consequents could do as well is taken out of the Jacobian
        (variable projection), which takes far fewer steps than holding them fixed.
        """
        if self._is_wide(solution.premises):
            ((_, _, residual, jacobian),) = self._linearised(solution)
            free = self._off_line(jacobian.T)
            curvature = solution.ridge * free.T @ _solved(solution.factor, free)
            return jacobian @ residual, curvature
        size = solution.premises.parameters.size
        own = np.zeros((size, size + len(self._basis) + 1))
        cross = np.zeros((solution.consequents.size, size))
        for rows, firing, residual, jacobian in self._linearised(solution):
            own += jacobian @ np.concatenate([jacobian, self._basis[:, rows], [residual]]).T
            cross += self._design(firing) @ jacobian.T
        on_basis = own[:, size:-1]
        cross -= solution.on_basis @ on_basis.T
        explained = on_basis @ on_basis.T + cross.T @ _solved(solution.factor, cross)
        return own[:, -1].copy(), own[:, :size] - explained

    def likeliest_ridge(self, premises: Premises) -> float:
        """Return the ridge of greatest restricted likelihood.

        It is small where the rules explain what a line cannot, and large where they fit noise.
        """
        if self._is_wide(premises):
            values, vectors = np.linalg.eigh(self._kernel(premises.strengths(self.regressors)))
            signal = values * (self._unexplained @ vectors) ** 2
        else:
            gram, _, moment, _ = self._normal_equations(premises)
            values, vectors = np.linalg.eigh(gram)
            signal = (moment @ vectors) ** 2
        values = values.clip(min=0)
        ridges = self.n_rows * np.logspace(-10, 3, 53)[:, None]
        sse = self.linear_sse - (signal / (values + ridges)).sum(axis=1)
        deviance = self.freedom * np.log(sse.clip(min=1e-14)) + np.log1p(values / ridges).sum(1)
        return float(ridges[deviance.argmin(), 0])

    def _is_wide(self, premises: Premises) -> bool:
        """With more parameters than rows, the rows × rows system is the smaller one."""
        return premises.n_rules * len(self.regressors) > self.n_rows

    def _off_line(self, columns: np.ndarray) -> np.ndarray:
        return columns - self._basis.T @ (self._basis @ columns)

    def _kernel(self, strengths: np.ndarray) -> np.ndarray:
        kernel = (strengths.T @ strengths) * (self.regressors.T @ self.regressors)
        return self._off_line(self._off_line(kernel).T)

    def _design(self, firing: Firing, below: np.ndarray | None = None) -> np.ndarray:
        """Return a block's design matrix, (rules × regressors, rows), with rows added below it.

        It reuses one piece of memory, because fresh pages cost more than the products.
        """
        (n_rules, n_rows), width = firing.strengths.shape, len(self.regressors)
        size = n_rules * width
        height = size + (0 if below is None else len(below))
        if len(self._memory) < height * n_rows:
            self._memory = np.empty(height * n_rows)
        matrix = self._memory[: height * n_rows].reshape(height, n_rows)
        products = matrix[:size].reshape(n_rules, width, n_rows)
        np.einsum("rn,in->rin", firing.strengths, firing.regressors, out=products)
        if below is not None:
            matrix[size:] = below
        return matrix

    def _normal_equations(
        self, premises: Premises
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[Firing]]:
        """Accumulate them block by block. Only the Gram matrix's lower triangle is filled."""
        size = premises.n_rules * len(self.regressors)
        products = np.zeros((size + len(self._fixed),) * 2, order="F")
        keep, kept = (premises.n_rules + 5 * len(premises.inputs)) * self.n_rows < MOST_KEPT, []
        for rows in sugeno.blocks(self.n_rows):
            firing = premises.fire(self.regressors[:, rows])
            matrix = self._design(firing, self._fixed[:, rows])
            products = blas.dsyrk(
                1.0, matrix.T, 1.0, products, trans=1, lower=True, overwrite_c=True
            )
            kept += [firing] * keep
        on_basis = products[size:-1, :size].T
        gram = blas.dsyrk(-1.0, on_basis, 1.0, products[:size, :size], lower=True)
        return gram, on_basis, products[-1, :size], kept

    def _linearised(
        self, solution: Solution
    ) -> Iterator[tuple[slice, Firing, np.ndarray, np.ndarray]]:
        """Yield each block's rows, firing, residuals and Jacobian."""
        blocks = [slice(None)] if len(solution.firings) == 1 else sugeno.blocks(self.n_rows)
        for number, rows in enumerate(blocks):
            kept = solution.firings
            firing = kept[number] if kept else solution.premises.fire(self.regressors[:, rows])
            fitted, jacobian = firing.output_and_jacobian(solution.consequents)
            yield rows, firing, self.target[rows] - fitted, jacobian


def _cholesky(matrix: np.ndarray, ridge: float) -> np.ndarray:
    """Factor matrix + ridge × I, raising the ridge if rounding has made it indefinite."""
    for _ in range(8):
        np.einsum("ii->i", matrix)[:] += ridge
        factor, failed = lapack.dpotrf(matrix, lower=True, clean=False)
        if not failed:
            return factor
        ridge *= 100
    raise np.linalg.LinAlgError("The consequents' normal equations could not be factored.")


def _solved(factor: np.ndarray, right_side: np.ndarray) -> np.ndarray:
    return lapack.dpotrs(factor, right_side, lower=True)[0]
