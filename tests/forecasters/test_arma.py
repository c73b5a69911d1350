"""The ARMA estimators, against closed forms."""

import numpy as np
import pytest
from helpers import arma
from scipy import optimize

from hydrolib.forecasters.arima import arma as core


def test_least_squares_errors_match_the_large_sample_formula():
    phi, theta, n = 0.7, -0.4, 20_000
    w = 5 + 3 * arma([phi], [theta], n=n).to_numpy()
    errors = core.least_squares_errors(w, core.Estimate(np.array([phi]), np.array([theta]), 5), 9)
    variances = (1 - np.array([phi, theta]) ** 2) * ((1 - phi * theta) / (phi - theta)) ** 2 / n
    assert errors == pytest.approx(np.sqrt(variances), rel=0.03)


@pytest.mark.parametrize(
    ("ar", "ma", "variances"),
    [
        ([0.8], [], [1 - 0.8**2]),
        ([0.5, -0.3], [], [1 - 0.3**2] * 2),
        ([], [0.5], [(1 + 0.5**2 + 4 * 0.5**4 + 0.5**6 + 0.5**8) / (1 - 0.5**2) ** 2]),
    ],
)
def test_moment_errors_are_those_of_yule_walker_and_whittle(ar, ma, variances):
    errors = core.moment_errors(100, core.Estimate(np.array(ar), np.array(ma)))
    assert errors == pytest.approx(np.sqrt(variances) / 10, rel=1e-5)


@pytest.mark.parametrize(("p", "q"), [(0, 1), (1, 0), (2, 1)])
def test_least_squares_finds_the_mean_with_the_coefficients(p, q):
    ar, ma = [0.5, -0.4][:p], [-0.5][:q]
    w = 5 + 3 * arma(ar, ma, n=60).to_numpy()

    def shocks(values):
        z, e = np.pad(w - values[-1], (2, 0)), np.zeros(len(w) + 2)
        for t in range(2, len(z)):
            e[t] = z[t] - values[:p] @ z[t - p : t][::-1] + values[p:-1] @ e[t - q : t][::-1]
        return e

    best = core.least_squares(w, p, q, constant=True, method="conditional")[0]
    expected = optimize.least_squares(shocks, [*ar, *ma, 5]).x
    assert [*best.ar, *best.ma, best.mean] == pytest.approx(expected, abs=1e-3)
