import numpy as np
import pytest

from hydrolib.fuzzy.ridge import effective_count, solve_ridge


@pytest.mark.parametrize("ridge", [0.5, np.array([0, 1, 20])])
@pytest.mark.parametrize("shape", [(30,), (30, 2)])
def test_a_ridge_is_least_squares_with_added_rows(ridge, shape):
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(30, 3)), rng.normal(size=shape)
    padded = np.concatenate([y, np.zeros_like(y[:3])])
    expected = np.linalg.lstsq(np.vstack([X, np.sqrt(ridge) * np.eye(3)]), padded)[0]
    gram = X.T @ X
    np.testing.assert_allclose(solve_ridge(gram, X.T @ y, ridge), expected)
    np.testing.assert_array_equal(gram, X.T @ X)


@pytest.mark.parametrize("size", [1e-200, 1, 1e200])
def test_the_effective_count_at_any_size(size):
    assert effective_count(size * np.array([1, -1, 1, 0, np.nan])) == pytest.approx(3)
    assert effective_count(size * np.array([1, 2])) == pytest.approx(25 / 17)
    assert effective_count(np.array([0, np.nan])) == np.inf
