import cvxpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from sklearn.utils.estimator_checks import check_estimator

import hydrolib as hl

FLOW = hl.load_record("zayandehrud")["flow"].to_numpy()
ONE_LAG = FLOW[:-1, None], FLOW[1:]
TWO_LAGS = np.column_stack([FLOW[1:-1], FLOW[:-2]]), FLOW[2:]
problems = given(
    seed=st.integers(0, 999), inputs=st.integers(1, 4), h=st.floats(0, 0.95), skewed=st.booleans()
)


def problem(seed, inputs, skewed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(30, inputs))
    skew = rng.uniform(0.3, 3, inputs + 1) if skewed else np.ones(inputs + 1)
    return X, X.sum(axis=1) + rng.normal(size=30) * (0.2 + np.abs(X[:, 0])), skew


def test_scikit_learn_checks():
    results = check_estimator(hl.FuzzyRegression(), on_skip=None)
    assert len(results) > 30


@pytest.mark.parametrize("units", [1, 1e6, 1e-6])
@pytest.mark.parametrize(
    ("data", "skew", "centres", "spreads"),
    [
        (ONE_LAG, None, [8.5193, 0.8228], [2.8940, 0.4990]),
        (TWO_LAGS, None, [8.9223, 0.9492, -0.1803], [9.9341, 0.2855, 0]),
        (ONE_LAG, (1.4, 1.6), [8.0369, 0.7077], [2.4117, 0.3838]),
    ],
)
def test_the_zayandehrud_in_any_units(data, skew, centres, spreads, units):
    model = hl.FuzzyRegression(h=0, skew=skew).fit(data[0] * units, data[1] * units)
    scale = np.array([units, 1, 1])[: len(centres)]
    np.testing.assert_allclose(model.centers_ / scale, centres, atol=1e-4)
    np.testing.assert_allclose(model.spreads_ / scale, spreads, atol=1e-4)


@problems
def test_the_optimum_is_linprogs(seed, inputs, h, skewed):
    X, y, skew = problem(seed, inputs, skewed)
    rows = np.column_stack([np.ones(30), X])
    below = (1 - h) * np.abs(rows) * np.where(rows < 0, skew, 1)
    above = (1 - h) * np.abs(rows) * np.where(rows < 0, 1, skew)
    cost = (1 + skew) * np.abs(rows).sum(axis=0)
    best = linprog(
        np.append(0 * cost, cost),
        np.block([[rows, -below], [-rows, -above]]),
        np.append(y, -y),
        bounds=[(None, None)] * len(cost) + [(0, None)] * len(cost),
    )
    assert cost @ hl.FuzzyRegression(h, skew=skew).fit(X, y).spreads_ == pytest.approx(best.fun)


@problems
def test_every_training_point_lies_in_its_h_cut(seed, inputs, h, skewed):
    X, y, skew = problem(seed, inputs, skewed)
    model = hl.FuzzyRegression(h, skew=skew).fit(X, y)
    lower, upper = model.predict_interval(X)
    assert ((lower <= y) & (y <= upper)).all()
    assert model.membership(X, y).min() == pytest.approx(h, abs=1e-6)


@pytest.mark.parametrize("how", ["centroid", "centre-of-sums", "mean-of-maximum"])
def test_defuzzifications_match_numerical_integration(how):
    model = hl.FuzzyRegression(skew=3, defuzzify=how).fit(*ONE_LAG)
    grid = np.linspace(-100, 300, 40001)
    grades = model.membership(np.full((len(grid), 1), 30), grid)
    expected = (
        grid[grades.argmax()] if how == "mean-of-maximum" else np.average(grid, weights=grades)
    )
    assert model.predict([[30]])[0] == pytest.approx(expected, abs=0.01)


def test_a_sweep_equals_separate_fits():
    fits = hl.FuzzyRegression().sweep(*TWO_LAGS, h=[0, 0.7], skew=[None, 1.5])
    assert [(fit.skew, fit.h) for fit in fits] == [(None, 0), (None, 0.7), (1.5, 0), (1.5, 0.7)]
    for fit in fits:
        alone = hl.FuzzyRegression(fit.h, skew=fit.skew).fit(*TWO_LAGS)
        np.testing.assert_allclose(
            fit.predict_interval(TWO_LAGS[0]), alone.predict_interval(TWO_LAGS[0])
        )


@pytest.mark.parametrize("setting", [{"h": 1}, {"h": -0.1}, {"skew": 0}, {"skew": (1, 2, 3)}])
def test_bad_settings(setting):
    with pytest.raises(hl.InputError, match=f"{next(iter(setting))} must"):
        hl.FuzzyRegression(**setting).fit(*ONE_LAG)


def test_a_failed_solve_is_explained(monkeypatch):
    def fail(*_, **__):
        raise cvxpy.SolverError

    monkeypatch.setattr(cvxpy.Problem, "solve", fail)
    with pytest.raises(hl.InputError, match="could not be solved"):
        hl.FuzzyRegression().fit(*ONE_LAG)


def test_counting_the_intercept_once_is_equation_22():
    flow, k = hl.load_record("zayandehrud")["flow"].to_numpy(), np.array([1.4, 1.6])
    rows, y = np.column_stack([np.ones(32), flow[:-1]]), flow[1:]
    cost = np.array([0, 0, 1 + k[0], (1 + k[1]) * flow[:-1].sum()])
    limits = np.block([[rows, -rows], [-rows, -k * rows]]), np.append(y, -y)
    theirs = linprog(cost, *limits, bounds=[(None, None)] * 2 + [(0, None)] * 2).x
    ours = hl.FuzzyRegression(0, skew=k, intercept_once=True).fit(rows[:, 1:], y)
    assert [*ours.centers_, *ours.spreads_] == pytest.approx(theirs, abs=1e-5)
