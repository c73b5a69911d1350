"""Ridge regression from its normal equations, and how much evidence a set of errors holds."""

import numpy as np
from scipy.linalg import lapack


def solve_ridge(gram: np.ndarray, moment: np.ndarray, ridge: float | np.ndarray) -> np.ndarray:
    """Solve (gram + diag(ridge)) θ = moment by Cholesky, for a vector or a matrix of moments.

    `ridge` is one number, or one for each coefficient.
    """
    for _ in range(8):
        penalised = gram.astype(float)
        np.fill_diagonal(penalised, gram.diagonal() + ridge)
        _, solution, failed = lapack.dposv(penalised, moment, lower=True)
        if not failed:
            return solution
        ridge = 100 * ridge  # rounding has made the matrix indefinite
    raise np.linalg.LinAlgError("The normal equations are singular. Give a ridge above zero.")


def effective_count(values: np.ndarray) -> float:
    """Return how many values of one size would make up Σv²: Kish's count, (Σv²)² / Σv⁴.

    NaN is left out. With nothing but zeros, the count is infinite.
    """
    sizes = np.abs(values[~np.isnan(values)])
    if not sizes.any():
        return np.inf
    squares = (sizes / sizes.max()) ** 2  # scaled, so that a fourth power cannot overflow
    return float(squares.sum() ** 2 / (squares @ squares))
