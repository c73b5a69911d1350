"""Least squares for the then-parts of the rules.

Each rule's line is written as a line shared by all rules plus the rule's own departure from it.
The ridge falls on the departures alone. So a large ridge gives ordinary linear regression, and
at any ridge the residuals are orthogonal to the inputs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from hydrolib.fuzzy import sugeno
from hydrolib.fuzzy.sugeno import Premises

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
    strengths: list[np.ndarray] | None  # by block; None when there are too many to keep

    @property
    def loss(self) -> float:
        return self.sse + self.ridge * self.departure


class LeastSquares:
    """One training set, prepared for fitting consequents to many premises in turn."""

    def __init__(self, regressors: np.ndarray, target: np.ndarray) -> None:
        self.regressors, self.target = regressors, target
        self.n_rows = len(target)
        left, singular, right = np.linalg.svd(regressors, full_matrices=False)
        kept = singular > 1e-9 * singular[0]  # drops constant and duplicate columns
        self._to_line = left[:, kept] / singular[kept]
        basis = right[kept]
        self.line = self._to_line @ (basis @ target)
        self._unexplained = target - self.line @ regressors
        self._fixed = np.vstack([basis, self._unexplained])
        self._basis = self._fixed[:-1]
        self.linear_sse = float(self._unexplained @ self._unexplained)

    def solve(self, premises: Premises, ridge: float) -> Solution:
        """Minimise SSE + ridge × the squared departures."""
        ridge = max(ridge, SMALLEST_RIDGE * self.n_rows)
        if self._is_wide(premises):
            strengths = premises.strengths(self.regressors)
            factor = _cholesky(self._kernel(strengths), ridge)
            weights = self._off_line(lapack.dpotrs(factor, self._unexplained)[0])
            departures = (strengths * weights) @ self.regressors.T
            own = ((departures.T @ strengths) * self.regressors).sum(axis=0)
            shared, sse, kept = self._basis @ own, ridge**2 * (weights @ weights), None
        else:
            gram, on_basis, moment, kept = self._normal_equations(premises)
            factor = _cholesky(gram, ridge)
            flat = lapack.dpotrs(factor, moment)[0]
            departures = flat.reshape(premises.n_rules, -1)
            shared, sse = flat @ on_basis, self.linear_sse - flat @ moment - ridge * (flat @ flat)
        consequents = departures + (self.line - self._to_line @ shared)
        departure = float((departures**2).sum())
        return Solution(premises, consequents, max(float(sse), 0.0), departure, ridge, factor, kept)

    def descent(self, solution: Solution) -> np.ndarray:
        """Return −½ the gradient of the penalised SSE by the premise parameters."""
        total = np.zeros(solution.premises.parameters.size)
        for number, rows in enumerate(sugeno.blocks(self.n_rows)):
            _, residual, jacobian = self._block(solution, number, rows)
            total += jacobian @ residual
        return total

    def gauss_newton(self, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        """Return the descent direction and the curvature, with the consequents refitted.

        Whatever a change of consequents could do as well is taken out of the Jacobian
        (variable projection), which takes far fewer steps than holding them fixed.
        """
        if self._is_wide(solution.premises):
            _, residual, jacobian = self._block(solution, 0, slice(None))
            free = self._off_line(jacobian.T)
            curvature = solution.ridge * free.T @ lapack.dpotrs(solution.factor, free)[0]
            return jacobian @ residual, curvature
        size, rank = solution.premises.parameters.size, len(self._basis)
        descent, curvature = np.zeros(size), np.zeros((size, size))
        on_basis = np.zeros((size, rank))
        cross = np.zeros((solution.consequents.size, size + rank))
        for number, rows in enumerate(sugeno.blocks(self.n_rows)):
            strengths, residual, jacobian = self._block(solution, number, rows)
            basis = self._basis[:, rows]
            descent += jacobian @ residual
            curvature += jacobian @ jacobian.T
            on_basis += jacobian @ basis.T
            design = sugeno.design(strengths, self.regressors[:, rows])
            cross += design @ np.vstack([jacobian, basis]).T
        cross = cross[:, :size] - cross[:, size:] @ on_basis.T
        explained = on_basis @ on_basis.T + cross.T @ lapack.dpotrs(solution.factor, cross)[0]
        return descent, curvature - explained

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
        ridges = self.n_rows * np.logspace(-10, 0, 41)[:, None]
        sse = self.linear_sse - (signal / (values + ridges)).sum(axis=1)
        freedom = self.n_rows - len(self._basis)
        deviance = freedom * np.log(sse.clip(min=1e-14)) + np.log1p(values / ridges).sum(axis=1)
        return float(ridges[deviance.argmin(), 0])

    def _is_wide(self, premises: Premises) -> bool:
        """With more parameters than rows, the rows × rows system is the smaller one."""
        return premises.n_rules * len(self.regressors) > self.n_rows

    def _off_line(self, columns: np.ndarray) -> np.ndarray:
        return columns - self._basis.T @ (self._basis @ columns)

    def _kernel(self, strengths: np.ndarray) -> np.ndarray:
        kernel = (strengths.T @ strengths) * (self.regressors.T @ self.regressors)
        return self._off_line(self._off_line(kernel).T)

    def _normal_equations(
        self, premises: Premises
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[np.ndarray] | None]:
        size = premises.n_rules * len(self.regressors)
        gram, cross = np.zeros((size, size)), np.zeros((size, len(self._fixed)))
        kept: list[np.ndarray] | None = [] if premises.n_rules * self.n_rows < 4e6 else None
        for rows in sugeno.blocks(self.n_rows):
            regressors = self.regressors[:, rows]
            strengths = premises.strengths(regressors)
            design = sugeno.design(strengths, regressors)
            gram += design @ design.T
            cross += design @ self._fixed[:, rows].T
            if kept is not None:
                kept.append(strengths)
        on_basis = cross[:, :-1]
        gram -= on_basis @ on_basis.T
        return gram, on_basis, cross[:, -1], kept

    def _block(self, solution: Solution, number: int, rows: slice) -> tuple[np.ndarray, ...]:
        regressors, premises = self.regressors[:, rows], solution.premises
        kept = solution.strengths
        strengths = kept[number] if kept else premises.strengths(regressors)
        fitted, jacobian = sugeno.output_and_jacobian(
            premises, solution.consequents, regressors, strengths
        )
        return strengths, self.target[rows] - fitted, jacobian


def _cholesky(matrix: np.ndarray, ridge: float) -> np.ndarray:
    """Factor matrix + ridge × I, raising the ridge if rounding has made it indefinite."""
    for _ in range(8):
        matrix.flat[:: len(matrix) + 1] += ridge
        factor, failed = lapack.dpotrf(matrix.T, clean=False)
        if not failed:
            return factor
        ridge *= 100
    raise np.linalg.LinAlgError("The consequents' normal equations could not be factored.")
