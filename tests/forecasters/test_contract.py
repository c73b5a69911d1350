"""What every forecaster must do."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import river
from sklearn.base import clone
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.linear_model import LinearRegression

import hydrolib as hl
from hydrolib.forecasters.ar import METHODS
from hydrolib.forecasters.arima import model as arima
from hydrolib.forecasters.base import Forecaster

MODELS = [
    hl.Persistence(),
    hl.Climatology(),
    *(hl.AR(2, method=method, epochs=3) for method in METHODS),
    hl.Lagged(hl.ANFIS(epochs=3), transform="box-cox"),
    hl.Lagged(ExtraTreesRegressor(5, min_samples_leaf=5), difference=True),
    hl.Lagged(LinearRegression(), precip_lags=[1, 2], transform="log", deseasonalise=True),
    hl.Lagged(hl.HIS("cv", max_rules=2, epochs=1), flow_lags="auto", precip_lags="auto"),
    *(hl.ARIMA((1, 0, 1), method=method) for method in arima.METHODS),
    hl.ARIMA((0, 1, 1), method="exact", constant=True),
    hl.Lagged(hl.FuzzyRegression(skew=1.2)),
    hl.PConvex(hl.AR(1), hl.Lagged(hl.ANFIS(epochs=2)), p="auto"),
    hl.ResidualHybrid(hl.AR(1), hl.Lagged(hl.ANFIS(epochs=2))),
    hl.Auto(),
    hl.Transformed(hl.AR(1), transform="sqrt", deseasonalise=True),
]
RECORD = river(400, freq="MS")
SPLIT = 280


@pytest.fixture(params=MODELS, ids=lambda model: " ".join(repr(model).split())[:60])
def model(request):
    return clone(request.param)


def test_every_public_forecaster_is_under_contract():
    public = [getattr(hl, name) for name in hl.__all__]
    classes = {c for c in public if isinstance(c, type) and issubclass(c, Forecaster)}
    assert classes == {type(model) for model in MODELS}


@pytest.mark.parametrize("lead", [1, 3])
@pytest.mark.parametrize("changed_from", [SPLIT, SPLIT + 40])
def test_changing_later_data_changes_no_earlier_forecast(model, lead, changed_from):
    altered = RECORD.copy()
    altered.iloc[changed_from:] = 50 * altered.iloc[changed_from:].to_numpy()[::-1] + 1
    before, after = (
        hl.backtest(model, record, split=RECORD.index[SPLIT], lead=lead)
        .drop(columns="observed")
        .iloc[: changed_from - SPLIT + lead]
        for record in (RECORD, altered)
    )
    assert before.notna().all(axis=None)
    pd.testing.assert_frame_equal(before, after, rtol=1e-9)


def test_backtest_leaves_the_model_and_the_record_alone(model):
    record = RECORD.copy()
    table = hl.backtest(model, record, split=0.7)
    assert not hasattr(model, "record_")
    pd.testing.assert_frame_equal(record, RECORD)
    assert table.index.equals(RECORD.index[SPLIT:])
    assert (
        table["lower"].between(0, table["forecast"]) & (table["forecast"] <= table["upper"])
    ).all()
    assert table["observed"].between(table["lower"], table["upper"]).mean() > 0.75
    half = hl.backtest(model, record, split=0.7, level=0.5)
    assert 0.3 < half["observed"].between(half["lower"], half["upper"]).mean() < 0.85


def test_forecast_continues_the_record_and_agrees_with_predict(model):
    outlook = model.fit(RECORD[:SPLIT]).forecast(3)
    assert outlook.index.equals(RECORD.index[SPLIT : SPLIT + 3])
    for lead in (1, 2, 3):
        expected = model.predict(RECORD, lead).iloc[SPLIT + lead - 1]
        assert outlook["forecast"].iloc[lead - 1] == pytest.approx(expected)
    assert model.summary()["values"] == SPLIT
    restored = pickle.loads(pickle.dumps(model))
    pd.testing.assert_series_equal(restored.predict(RECORD), model.predict(RECORD))


def test_a_series_or_a_single_column_will_do(model):
    if getattr(model, "precip_lags", None):
        with pytest.raises(hl.InputError, match="--precip"):
            model.fit(RECORD["flow"])
        return
    expected = model.fit(RECORD[["flow"]]).predict(RECORD[["flow"]])
    for data in (RECORD["flow"].rename(None), RECORD["flow"].to_frame("Q")):
        pd.testing.assert_series_equal(model.fit(data).predict(data), expected)


def test_gaps_cost_only_the_forecasts_near_them(model):
    record = RECORD.copy()
    record.iloc[[50, 51, 200, 320]] = np.nan
    if isinstance(model, hl.ARIMA) and model.method != "exact":
        record.iloc[:SPLIT] = RECORD.iloc[:SPLIT]  # these can forecast over a gap, but not fit
    missing = hl.backtest(model, record, split=0.7)["forecast"].isna()
    assert set(missing[missing].index) <= set(RECORD.index[321:326])


def test_misuse_gets_a_clear_error(model):
    with pytest.raises(hl.InputError, match="not fitted"):
        model.predict(RECORD)
    model.fit(RECORD)
    with pytest.raises(hl.InputError, match="lead"):
        model.predict(RECORD, 0)
    with pytest.raises(hl.InputError, match="level"):
        model.forecast(1, level=90)
    with pytest.raises(hl.InputError, match="daily"):
        model.predict(river())
