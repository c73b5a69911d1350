import numpy as np
import pytest
from helpers import arma, wavy_process
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import LinearRegression

import hydrolib as hl
from hydrolib.stats import simulate

WAVY = simulate(wavy_process, 400, np.random.default_rng(0))
LINEAR, NETWORK = hl.AR(2), hl.Lagged(hl.ANFIS([4, 1], epochs=20))


@pytest.mark.parametrize("lead", [1, 2])
def test_p_of_one_is_the_linear_model(lead):
    blend = hl.PConvex(LINEAR, NETWORK, p=1)
    ours, alone = (hl.backtest(m, WAVY, lead=lead)["forecast"] for m in (blend, LINEAR))
    np.testing.assert_array_equal(ours, alone)


def test_p_of_zero_is_the_rescaled_nonlinear_model():
    series = arma([0.8], n=2000)
    distorted = TransformedTargetRegressor(
        LinearRegression(), func=np.positive, inverse_func=lambda y: 2 * y + 6, check_inverse=False
    )
    blend = hl.PConvex(LINEAR, hl.Lagged(distorted), p=0).fit(series)
    assert (blend.a_, blend.b_) == pytest.approx((0.5, -3), rel=0.1)
    expected = blend.a_ * hl.Lagged(distorted).fit(series).predict(series) + blend.b_
    np.testing.assert_allclose(blend.predict(series), expected)


def test_another_weight_needs_no_new_fit():
    blend, fixed = (hl.PConvex(LINEAR, NETWORK, p=p).fit(WAVY) for p in ("auto", 0.6))
    before = blend.forecast(2)
    np.testing.assert_allclose(blend.with_p(0.6).forecast(2), fixed.forecast(2))
    np.testing.assert_allclose(blend.forecast(2), before)


def test_automatic_p_goes_to_the_better_part():
    assert hl.PConvex(LINEAR, NETWORK).fit(WAVY).p_ < 0.2
    assert hl.PConvex(LINEAR, hl.Climatology()).fit(arma([0.8])).p_ > 0.8


@pytest.mark.parametrize("p", [-0.1, 1.2, "best"])
def test_p_stays_in_range(p):
    with pytest.raises(hl.InputError, match="p must"):
        hl.PConvex(LINEAR, NETWORK, p=p).fit(WAVY)


def test_the_additive_hybrid_finds_what_the_linear_model_left():
    hybrid = hl.ResidualHybrid(hl.Climatology(), hl.Lagged(LinearRegression()))
    expected = hl.Lagged(LinearRegression()).fit(WAVY).predict(WAVY)
    np.testing.assert_allclose(hybrid.fit(WAVY).predict(WAVY), expected)


SEASONAL = hl.Transformed(
    hl.ARIMA((0, 1, 1), method="exact", seasonal_order=(0, 1, 1, 12)), transform="log"
)


@pytest.mark.parametrize(
    ("name", "model", "expected"),
    [
        ("births", hl.Persistence(), [59.64, 6.08, 13.94]),
        ("births", hl.ARIMA((2, 0, 2), method="exact"), [40.37, 5.03, 11.72]),
        ("airline", hl.Persistence(), [2868, 45.26, 9.67]),
        ("airline", hl.ARIMA((2, 1, 2), method="exact"), [1694, 33.28, 6.91]),
        ("airline", SEASONAL, [266.6, 12.14, 2.62]),
    ],
)
def test_baselines_on_the_papers_windows(request, name, model, expected):
    if name == "births":
        request.getfixturevalue("downloads")
    record, (first, stop) = (
        hl.load_record(name),
        {"births": (303, 362), "airline": (122, 141)}[name],
    )
    table = hl.backtest(model, record[:stop], split=record.index[first], level=None)
    ours = hl.scores(table["observed"], table["forecast"])[["mse", "mae", "mape"]]
    assert ours.tolist() == pytest.approx(expected, rel=2e-3)


def test_the_first_304_births_fit(downloads):
    model = hl.ARIMA((2, 0, 2), method="exact", constant=True).fit(hl.load_record("births")[:304])
    assert 35 < model.forecast(1)["forecast"].item() < 50
