"""The numerical core, against closed forms and dense algebra."""

import numpy as np
import pytest
from scipy import linalg, optimize

from hydrolib.fuzzy import sugeno, training
from hydrolib.fuzzy.clustering import THICKNESS, gustafson_kessel
from hydrolib.fuzzy.consequents import LeastSquares
from hydrolib.fuzzy.memberships import SHAPES
from hydrolib.fuzzy.partitions import grid_premises

RIDGE, ANCHOR = 0.5, 3.0
sizes = pytest.mark.parametrize("n_rows", [10, 1100], ids=["wide", "several blocks"])


def problem(n_rows):
    rng = np.random.default_rng(0)
    X = rng.uniform(-2, 2, (n_rows, 2))
    y = np.abs(X[:, 0]) + X[:, 0] * X[:, 1] + 0.2 * rng.standard_t(3, n_rows)
    return LeastSquares(sugeno.with_ones(X), y), grid_premises(X, [2, 2], SHAPES["gaussian"])


def design(data, premises):
    return np.vstack([share * data.regressors for share in premises.strengths(data.regressors)]).T


def penalised(data, premises, ridge=RIDGE):
    """Return the matrix and the target of the ridge problem, with the shared line first."""
    matrix = np.hstack([data.regressors.T, design(data, premises)])
    penalty = np.sqrt(ridge) * np.eye(matrix.shape[1])[len(data.regressors) :]
    return np.vstack([matrix, penalty]), np.pad(data.target, (0, len(penalty)))


@pytest.mark.parametrize("name", SHAPES)
def test_a_starting_function_is_one_half_at_its_half_width(name):
    parameters = SHAPES[name].initial(np.array([3.0]), np.array([0.7]))
    logs = SHAPES[name].evaluate(np.array([[2.3, 3, 3.7]]), parameters)[0]
    assert np.exp(logs[0]) == pytest.approx([0.5, 1, 0.5])


@sizes
def test_the_consequents_are_those_of_a_dense_solve(n_rows):
    data, premises = problem(n_rows)
    solved, (loss,), *_ = np.linalg.lstsq(*penalised(data, premises))
    solution = data.solve(premises, RIDGE)
    np.testing.assert_allclose(solution.consequents, solved[:3] + solved[3:].reshape(4, 3))
    assert (solution.loss, solution.departure) == pytest.approx((loss, solved[3:] @ solved[3:]))


@sizes
def test_the_curvature_is_that_of_the_projected_jacobian(n_rows):
    data, premises = problem(n_rows)
    solution, (matrix, _) = data.solve(premises, RIDGE), penalised(data, premises)
    jacobian = optimize.approx_fprime(
        np.zeros(8),
        lambda step: sugeno.output(premises.moved(step), solution.consequents, data.regressors),
    )
    jacobian = np.pad(jacobian, ((0, 12), (0, 0)))
    free = jacobian - matrix @ np.linalg.lstsq(matrix, jacobian)[0]
    np.testing.assert_allclose(data.gauss_newton(solution)[1], free.T @ free, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("n_rows", [10, 11, 40, 150])
def test_the_automatic_ridge_has_the_greatest_restricted_likelihood(n_rows):
    data, premises = problem(n_rows)
    contrasts = linalg.null_space(data.regressors)
    rules, y = contrasts.T @ design(data, premises), contrasts.T @ data.target
    squares = (contrasts @ y) ** 2
    freedom = min(n_rows - 3, 3 * squares.sum() ** 2 / (squares**2).sum())
    assert data.freedom == pytest.approx(freedom)

    def deviance(exponent):
        covariance = np.eye(len(y)) + rules @ rules.T / 10**exponent
        return (
            freedom * np.log(y @ np.linalg.solve(covariance, y)) + np.linalg.slogdet(covariance)[1]
        )

    best = min(np.arange(-6, 4, 0.05), key=deviance)
    assert np.log10(data.likeliest_ridge(premises)) == pytest.approx(best, abs=0.16)


def test_adam_steps_by_its_rate_on_a_constant_slope_and_remembers_it():
    adam = training.Adam(0.3)
    for _ in range(3):
        assert adam.step(np.array([5, -1e-3])) == pytest.approx([0.3, -0.3])
    weights = [decay ** np.arange(4) for decay in (0.9, 0.99)]
    mean, square = (1 - 1 / w.sum() for w in weights)
    assert adam.step(np.zeros(2))[0] == pytest.approx(0.3 * mean / square**0.5)


@pytest.mark.parametrize(
    "train",
    [
        lambda *start: training.hybrid(*start, RIDGE, ANCHOR, 150, 0.02),
        lambda *start: training.backpropagation(*start, RIDGE, ANCHOR, 600, 0.02),
        lambda *start: training.levenberg_marquardt(*start, RIDGE, ANCHOR, 30),
    ],
    ids=["hybrid", "backpropagation", "levenberg-marquardt"],
)
def test_training_ends_at_the_minimum_that_scipy_finds(train):
    data, start = problem(60)

    def loss(drift):
        return np.linalg.lstsq(*penalised(data, start.moved(drift)))[1][0] + ANCHOR * drift @ drift

    drift = train(data, start).premises.parameters - start.parameters
    np.testing.assert_allclose(drift.ravel(), optimize.minimize(loss, np.zeros(8)).x, atol=0.005)


def test_a_relative_ridge_is_a_multiple_of_the_remaining_error():
    data, start = problem(60)
    trained = training.levenberg_marquardt(data, start, 0.05, 0.1, 50, relative=True, tolerance=0)
    sse = trained.history[-1]
    absolute = training.levenberg_marquardt(data, start, 0.05 * sse, 0.1 * sse, 50, tolerance=0)
    np.testing.assert_allclose(trained.consequents, absolute.consequents, atol=0.01)


@pytest.mark.parametrize("spherical", [False, True])
def test_clusters_satisfy_the_equations_of_gustafson_and_kessel(spherical):
    rng = np.random.default_rng(0)
    data = np.vstack([rng.normal(size=(60, 3)) @ rng.normal(size=(3, 3)) + c for c in (-3, 0, 4)])
    found, closeness = gustafson_kessel(data, 3, spherical=spherical), []
    for centre, covariance, shares in zip(*vars(found).values(), strict=True):
        np.testing.assert_allclose(centre, np.average(data, 0, shares**2), atol=0.01)
        scatter = np.cov(data.T, aweights=shares**2, ddof=0)
        np.testing.assert_allclose(covariance, scatter + THICKNESS * np.eye(3), atol=0.02)
        metric = np.cbrt(np.linalg.det(covariance)) * np.linalg.inv(covariance)
        offsets = data - centre
        closeness.append(1 / (offsets * (offsets if spherical else offsets @ metric)).sum(axis=1))
    np.testing.assert_allclose(found.memberships, closeness / np.sum(closeness, axis=0))
