"""Least squares for the then-parts of the rules: equations 18 to 21 of Nayak et al. (2007).

Each rule's line is written as a line shared by all rules plus the rule's own departure from it.
The ridge falls on the departures alone, so a large ridge gives ordinary linear regression.

The shared line is free. So whatever a line can explain is first taken out of the target and out
of the design matrix, and the departures are a plain ridge regression on what is left.
"""

from dataclasses import dataclass

import numpy as np

from hydrolib.fuzzy import sugeno
from hydrolib.fuzzy.ridge import effective_count, solve_ridge
from hydrolib.fuzzy.sugeno import Firing, Premises

SMALLEST_RIDGE = 1e-11  # per row; keeps singular normal equations solvable
Blocks = list[tuple[slice, Firing]]  # the rows of each block, and the rules' firing on them


@dataclass(frozen=True)
class Solution:
    """The best consequents for one set of premises."""

    premises: Premises
    blocks: Blocks
    consequents: np.ndarray
    sse: float
    departure: float  # the sum of the squared departures
    ridge: float
    gram: np.ndarray  # the matrix of the equations that were solved
    on_basis: np.ndarray  # the part of the design matrix that a line explains

    @property
    def loss(self) -> float:
        return self.sse + self.ridge * self.departure


class LeastSquares:
    """One training set, prepared for fitting consequents to many premises in turn."""

    def __init__(self, regressors: np.ndarray, target: np.ndarray) -> None:
        self.regressors, self.target, self.n_rows = regressors, target, len(target)
        self.inputs = regressors[:-1].T  # (rows, inputs), without the ones
        left, singular, right = np.linalg.svd(regressors, full_matrices=False)
        kept = singular > 1e-9 * singular[0]  # drops constant and duplicate inputs
        self._basis = right[kept]  # orthonormal rows that span the regressors
        self._basis_to_line = left[:, kept] / singular[kept]

        self.line = self._line_through(target)  # ordinary linear regression
        self._unexplained = target - self.line @ regressors
        self.linear_sse = float(self._unexplained @ self._unexplained)
        self.events = effective_count(self._unexplained) if self.linear_sse > 1e-12 else np.inf
        # The rows' worth as evidence. Normal errors have one event in three rows; a river whose
        # error lies in a few floods has far fewer, however long its record.
        self.freedom = max(min(self.n_rows - len(self._basis), 3 * self.events), 1)

    def solve(self, premises: Premises, ridge: float) -> Solution:
        """Minimise SSE + ridge × the squared departures. With no ridge, this is equation 21."""
        ridge = max(ridge, SMALLEST_RIDGE * self.n_rows)
        blocks = self._fire(premises)
        gram, moment, on_basis = self._equations(premises, blocks)
        solved = solve_ridge(gram, moment, ridge)
        if self._is_wide(premises):  # solved for a weight on each row
            ((_, firing),) = blocks
            departures = firing.design_times(self._off_line(solved))
        else:
            departures = solved.reshape(premises.n_rules, -1)

        by_departures = np.concatenate([firing.output(departures) for _, firing in blocks])
        remainder = self.target - by_departures
        shared = self._line_through(remainder)
        residual = remainder - shared @ self.regressors
        sse, departure = float(residual @ residual), float(np.vdot(departures, departures))
        return Solution(
            premises, blocks, shared + departures, sse, departure, ridge, gram, on_basis
        )

    def descent(self, solution: Solution) -> np.ndarray:
        """Return −½ the gradient of the penalised SSE by the premise parameters."""
        descent = np.zeros(solution.premises.parameters.size)
        for rows, firing in solution.blocks:
            fitted, jacobian = firing.output_and_jacobian(solution.consequents)
            descent += jacobian @ (self.target[rows] - fitted)
        return descent

    def gauss_newton(self, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        """Return the descent direction and the curvature: the two products of equation 17.

        Whatever a change of consequents could do as well is taken out of the curvature
        (variable projection), which takes far fewer steps than holding them fixed.
        """
        gram, ridge = solution.gram, solution.ridge
        if self._is_wide(solution.premises):
            ((_, firing),) = solution.blocks
            fitted, jacobian = firing.output_and_jacobian(solution.consequents)
            free = self._off_line(jacobian)
            curvature = ridge * free @ solve_ridge(gram, free.T, ridge)
            return jacobian @ (self.target - fitted), curvature

        size = solution.premises.parameters.size
        descent, curvature = np.zeros(size), np.zeros((size, size))
        by_line = np.zeros((len(self._basis), size))  # what the shared line could do as well
        by_rules = np.zeros((len(gram), size))  # and what the departures could
        for rows, firing in solution.blocks:
            fitted, jacobian = firing.output_and_jacobian(solution.consequents)
            descent += jacobian @ (self.target[rows] - fitted)
            curvature += jacobian @ jacobian.T
            by_line += self._basis[:, rows] @ jacobian.T
            by_rules += firing.design() @ jacobian.T
        by_rules -= solution.on_basis @ by_line
        explained = by_line.T @ by_line + by_rules.T @ solve_ridge(gram, by_rules, ridge)
        return descent, curvature - explained

    def likeliest_ridge(self, premises: Premises) -> float:
        """Return the ridge of greatest restricted likelihood.

        It is small where the rules explain what a line cannot, and large where they fit noise.
        """
        gram, moment, _ = self._equations(premises, self._fire(premises))
        values, vectors = np.linalg.eigh(gram)  # along these vectors, a solve is a division
        values = values.clip(min=0)
        signal = (moment @ vectors) ** 2
        if self._is_wide(premises):
            signal *= values

        def deviance(ridge: float) -> float:
            loss = self.linear_sse - (signal / (values + ridge)).sum()
            return self.freedom * np.log(max(loss, 1e-14)) + np.log1p(values / ridge).sum()

        return float(min(self.n_rows * np.logspace(-10, 3, 53), key=deviance))

    def _fire(self, premises: Premises) -> Blocks:
        cuts = [slice(None)] if self._is_wide(premises) else sugeno.blocks(self.n_rows)
        return [(rows, premises.fire(self.regressors[:, rows])) for rows in cuts]

    def _equations(self, premises: Premises, blocks: Blocks) -> tuple[np.ndarray, ...]:
        """Return the matrix and the right side of the departures' equations, and `on_basis`."""
        if self._is_wide(premises):
            ((_, firing),) = blocks
            kernel = (firing.strengths.T @ firing.strengths) * (self.regressors.T @ self.regressors)
            return self._off_line(self._off_line(kernel).T), self._unexplained, np.empty(0)

        size = premises.n_rules * len(self.regressors)
        gram, moment = np.zeros((size, size)), np.zeros(size)
        on_basis = np.zeros((size, len(self._basis)))
        for rows, firing in blocks:
            design = firing.design()
            gram += design @ design.T
            moment += design @ self._unexplained[rows]
            on_basis += design @ self._basis[:, rows].T
        return gram - on_basis @ on_basis.T, moment, on_basis

    def _is_wide(self, premises: Premises) -> bool:
        """With more parameters than rows, an equation for each row makes the smaller system."""
        return premises.n_rules * len(self.regressors) > self.n_rows

    def _line_through(self, values: np.ndarray) -> np.ndarray:
        return self._basis_to_line @ (self._basis @ values)

    def _off_line(self, values: np.ndarray) -> np.ndarray:
        """Return what is left of each series after a linear regression on the inputs."""
        return values - (values @ self._basis.T) @ self._basis
