"""The linear programme of possibilistic regression (Tanaka, Uejima and Asai 1982).

Equation numbers are those of Parviz et al.: 19 to 21 for symmetric triangles, 22 to 24 for skewed.
"""

import numpy as np

from hydrolib_io.errors import InputError


def spreads_of(rows: np.ndarray, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the output's left and right spread. A negative input swaps its coefficient's two."""
    positive, negative = rows.clip(min=0), (-rows).clip(min=0)
    return positive @ left + negative @ right, positive @ right + negative @ left


class Programme:
    """The narrowest band that holds every observation, compiled once for any h and skew.

    h enters only as (1 − h) × spread. So the programme is solved for that product, once for
    each skew, and the answer is scaled to any h.
    """

    def __init__(self, X: np.ndarray, y: np.ndarray, *, intercept_once: bool) -> None:
        import cvxpy as cp

        self.rows, self.y = np.column_stack([np.ones(len(y)), X]), y
        # Solver tolerances are absolute, so the solver sees numbers near one in any units.
        sizes, y_size = np.abs(self.rows).max(axis=0), np.abs(y).max() or 1.0
        sizes[sizes == 0] = 1.0
        self._to_units = y_size / sizes
        rows, target, count = self.rows / sizes, y / y_size, len(sizes)

        self._centres, self._left = cp.Variable(count), cp.Variable(count, nonneg=True)
        self._skew = cp.Parameter(count, pos=True)
        right = cp.multiply(self._skew, self._left)
        below, above = spreads_of(rows, self._left, right)  # type: ignore[arg-type]
        middle = rows @ self._centres
        weights = np.abs(rows).mean(axis=0)
        if intercept_once:  # as equation 22 has it; equation 19 counts it for every row
            weights[0] /= len(y)
        total_spread = weights @ (self._left + right)  # equations 19 and 22
        covered = [middle - below <= target, middle + above >= target]  # 20 and 21; 23 and 24
        self._problem = cp.Problem(cp.Minimize(total_spread), covered)
        self._solved: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}

    def solve(self, h: float, skew: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the centres and the left spreads, intercept first."""
        if skew.tobytes() not in self._solved:
            self._solved[skew.tobytes()] = self._solve_for_zero_h(skew)
        centres, left = self._solved[skew.tobytes()]
        return centres.copy(), left / (1 - h)

    def _solve_for_zero_h(self, skew: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        import cvxpy as cp

        self._skew.value = skew
        try:
            self._problem.solve(solver=cp.HIGHS, warm_start=False)
            status = self._problem.status
        except (cp.SolverError, ValueError):
            if cp.HIGHS not in cp.installed_solvers():
                raise InputError("The solver HiGHS is missing. Run: pip install highspy") from None
            status = "solver error"
        if status != cp.OPTIMAL:
            raise InputError(
                f"The fuzzy regression could not be solved ({status}). "
                "Bring the skew nearer to 1, and check the inputs for wild values."
            )
        centres = self._centres.value * self._to_units
        left = (self._left.value * self._to_units).clip(min=0)
        # Widen the intercept by the solver's tolerance, so that no point is left just outside.
        below, above = spreads_of(self.rows, left, skew * left)
        error = self.y - self.rows @ centres
        outside = max(0.0, (-error - below).max(), (error - above).max() / skew[0])
        left[0] += outside + 1e-12 * self._to_units[0]
        return centres, left
