import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import reference_sugeno as reference
from hypothesis import given
from hypothesis import strategies as st
from sklearn.utils.estimator_checks import parametrize_with_checks

import hydrolib as hl
from hydrolib.fuzzy import sugeno, training
from hydrolib.fuzzy.anfis import METHODS
from hydrolib.fuzzy.consequents import LeastSquares
from hydrolib.fuzzy.memberships import SHAPES
from hydrolib.fuzzy.partitions import grid_premises


def surface(n=200, seed=0, noise=0.05):
    rng = np.random.default_rng(seed)
    X = rng.uniform(-2, 2, (n, 2))
    return X, np.sin(2 * X[:, 0]) + X[:, 0] * X[:, 1] + noise * rng.normal(size=n)


def finite_differences(function, size):
    return np.array([(function(h) - function(-h)) / 2e-6 for h in 1e-6 * np.eye(size)])


@parametrize_with_checks([hl.ANFIS(epochs=3), hl.ANFIS(n_rules=2, method=METHODS[3], epochs=3)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("membership", SHAPES)
@pytest.mark.parametrize("n_rows", [12, 1500], ids=["wide", "several blocks"])
def test_gradients_match_finite_differences(membership, n_rows):
    X, y = surface(n_rows)
    data, rng = LeastSquares(sugeno.with_ones(X), y), np.random.default_rng(1)
    premises = grid_premises(X, [3, 2], SHAPES[membership])
    size = premises.parameters.size
    premises = premises.moved(0.1 * rng.normal(size=size))
    lines = rng.normal(size=(6, 3))

    def sse(step):
        moved = premises.moved(step[:size]), lines + step[size:].reshape(6, 3)
        return ((y - sugeno.output(*moved, data.regressors)) ** 2).sum()

    def refitted_loss(step):
        return data.solve(premises.moved(step), 0.5).loss

    analytic = np.append(*training.full_descent(data, premises, lines)[1:])
    close = {"rtol": 1e-4, "atol": 1e-4}
    np.testing.assert_allclose(-2 * analytic, finite_differences(sse, size + 18), **close)
    solution, numeric = data.solve(premises, 0.5), finite_differences(refitted_loss, size)
    np.testing.assert_allclose(-2 * data.descent(solution), numeric, **close)
    np.testing.assert_allclose(-2 * data.gauss_newton(solution)[0], numeric, **close)


@pytest.mark.parametrize("membership", SHAPES)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_learns_and_reports_the_state_that_it_returns(membership, method):
    X, y = surface()
    model = hl.ANFIS([3, 2], membership=membership, method=method).fit(X, y)
    assert model.score(*surface(seed=1)) > 0.85
    np.testing.assert_allclose(model.predict(X), reference.predict(model, X), atol=1e-4)
    rmse = np.sqrt(np.mean((model.predict(X) - y) ** 2))
    assert model.history_.iloc[-1] == pytest.approx(rmse, rel=1e-5)
    assert (len(model.history_) == 1) == (method == "least-squares")


@pytest.mark.parametrize("method", ["hybrid", "levenberg-marquardt"])
@pytest.mark.parametrize("n_rows", [15, 2500])
def test_consequents_belong_to_the_final_premises(method, n_rows):
    X, y = surface(n_rows)
    model = hl.ANFIS(3, method=method, epochs=10, ridge=1e-4).fit(X, y)
    np.testing.assert_allclose(model.predict(X), reference.refit(model, X, y), atol=1e-7)


@pytest.mark.parametrize("membership", SHAPES)
@pytest.mark.parametrize("far", [1e2, 1e6, 1e200])
def test_far_outside_the_data_a_line_goes_on(membership, far):
    X, _ = surface()
    model = hl.ANFIS(membership=membership, epochs=5).fit(X, 5 + X @ [2, 1])
    points = far * np.array([[1, 1], [-1, 0.5]])
    np.testing.assert_allclose(model.predict(points), 5 + points @ [2, 1], rtol=1e-4)
    np.testing.assert_allclose(model.firing_strengths(points).sum(axis=1), 1)


@given(scale=st.floats(1e-8, 1e8), shift=st.floats(-1e3, 1e3))
def test_units_do_not_matter(scale, shift):
    X, y = surface(80)
    rescaled = (X + shift) * [scale, 1]
    expected = hl.ANFIS(epochs=5).fit(X, y).predict(X)
    actual = hl.ANFIS(epochs=5).fit(rescaled, y * scale).predict(rescaled)
    np.testing.assert_allclose(actual / scale, expected, atol=1e-5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n_rules", [None, 4])
def test_constant_and_duplicate_columns_fit(method, n_rules):
    X, y = surface()
    X = np.column_stack([X, X[:, 0], np.full(len(X), 0.1)])
    assert hl.ANFIS(n_rules=n_rules, method=method, ridge=0).fit(X, y).score(X, y) > 0.85


def test_more_parameters_than_rows_interpolate():
    X, y = surface(12)
    model = hl.ANFIS(4, ridge=0, epochs=5).fit(X, y)
    np.testing.assert_allclose(model.predict(X), y, atol=1e-4)


def test_the_automatic_ridge_does_not_fit_noise():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(600, 3)), rng.normal(size=600)
    assert hl.ANFIS().fit(X[:100], y[:100]).score(X[100:], y[100:]) > -0.15
    assert hl.ANFIS(ridge=0).fit(X[:100], y[:100]).score(X[100:], y[100:]) < -0.5


@pytest.mark.parametrize("shape", [(50, 40), (100_000, 9)])
def test_a_huge_grid_is_refused_with_the_alternative(shape):
    X = np.random.default_rng(0).normal(size=shape)
    with pytest.raises(hl.InputError, match="n_rules"):
        hl.ANFIS(3).fit(X, X[:, 0])


@pytest.mark.parametrize(
    "setting",
    [{"n_mfs": 0}, {"n_mfs": [2]}, {"membership": "gauss"}, {"ridge": -1}, {"epochs": 1.5}],
)
def test_bad_settings_are_named(setting):
    with pytest.raises(hl.InputError, match=next(iter(setting))):
        hl.ANFIS(**setting).fit(*surface())


def test_mackey_glass():
    benchmark = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "mackey_glass.py"))
    X, y = benchmark["mackey_glass_task"]()
    model = hl.ANFIS(2, membership="bell", epochs=500).fit(X[:500], y[:500])
    assert model.n_rules_ == 16
    assert hl.scores(y[500:], model.predict(X[500:]))["rmse"] <= 0.0016


def test_rules_and_plots_use_the_datas_names_and_units():
    X = pd.DataFrame({"rain": np.linspace(0, 100, 50)})
    model = hl.ANFIS(method="least-squares").fit(X, 7 - 2 * X["rain"])
    assert model.rules().loc[2].tolist() == ["rain is high (≈ 100)", "7 − 2 rain"]
    low, high = hl.plots.memberships(model, "rain").lines
    assert (low.get_ydata()[0], high.get_ydata()[-1]) == pytest.approx((1, 1))
