"""Coming rain and an upstream gauge, on rivers whose response is known."""

import numpy as np
import pandas as pd
import pytest
from helpers import command, river
from scipy.signal import lfilter
from sklearn.linear_model import LinearRegression

import hydrolib as hl

LINEAR = hl.Lagged(LinearRegression(), precip_lags=[0, 1, 2])
RAIN_MODELS = [
    LINEAR,
    hl.Lagged(LinearRegression(), precip_lags=[0, 1, 2, 3], difference=True),
    hl.Lagged(hl.HIS(2), precip_lags=[0, 1, 2]),
    hl.Transformed(LINEAR),
    hl.PConvex(hl.AR(1), LINEAR),
    hl.Auto(future_rain=True),
]


@pytest.mark.parametrize("model", RAIN_MODELS, ids=lambda model: type(model).__name__)
def test_a_coming_storm_gives_the_rivers_own_hydrograph(model):
    record, storm = river(1200), np.array([30.0, 0, 0, 0, 0, 0, 0, 0])
    model.fit(record)
    wet, dry = (model.forecast(8, precip=p)["forecast"] for p in (storm, 0 * storm))
    np.testing.assert_allclose(wet - dry, lfilter([0, 0.3, 0.1], [1, -0.8], storm), atol=2)


@pytest.mark.parametrize("model", [LINEAR, hl.Auto(future_rain=True)], ids=["linear", "auto"])
def test_a_storm_on_the_leaf_rises_and_recedes(model):
    model.fit(hl.load_record("leaf-river")["1964":"1970"])
    wet, dry = (model.forecast(9, precip=[p] + [0] * 8)["forecast"] for p in (100, 0))
    added = (wet - dry).to_numpy()
    peak = added.argmax()
    assert 1 <= peak <= 3
    assert (np.diff(added[: peak + 1]) > 0).all() and (np.diff(added[peak:]) < 0).all()
    assert (added[peak + 1 : 7] > 0.4 * added[peak:6]).all()  # it does not fall off a cliff


@pytest.mark.parametrize(
    "model", [*RAIN_MODELS, hl.GR4J(future_rain=True)], ids=lambda model: type(model).__name__
)
def test_known_rain_lets_in_no_later_flow_and_no_rain_after_the_target(model):
    record = river(800)
    altered = record.copy()
    altered.iloc[698:, 0] *= 9
    altered.iloc[701:, 1] += 50
    model.fit(record[:600])
    np.testing.assert_allclose(model.predict(altered, 3)[:701], model.predict(record, 3)[:701])


def gauges(n=1500):
    """The lower gauge gets the upper one's water three days later, and a little of its own."""
    upper, own = river(n + 3, 1)["flow"], river(n + 3, 2)["flow"]
    return pd.DataFrame({"flow": 0.9 * upper.shift(3) + 0.1 * own, "upstream": upper})[3:]


def test_lagged_finds_the_travel_time():
    model = hl.Lagged(LinearRegression(), flow_lags=[], input_lags={"upstream": "auto"})
    fit = model.fit(gauges()).regressor_
    slopes = dict(zip(fit.feature_names_in_, fit.coef_, strict=True))
    assert slopes.pop("upstream(t−3)") == pytest.approx(0.9, abs=0.03)
    assert np.abs(list(slopes.values())).max() < 0.03


def test_an_upstream_gauge_helps_up_to_its_travel_time_and_only_when_asked_for():
    models = {
        "lagged": hl.Lagged(hl.HIS(2), input_lags={"upstream": "auto"}),
        "auto": hl.Auto(inputs=["upstream"]),
        "not asked": hl.Auto(),
    }
    result = hl.compare(models, gauges())
    for lead in (1, 3):
        skill = result.at(lead).scores["skill"]
        assert skill["not asked"] < 0.4 and skill[["lagged", "auto"]].min() > 0.85
    assert result.at(7).scores["nse"].max() < 0.3
    assert result.models["not asked"].summary()["columns not asked for"] == "upstream"
    assert "upstream(t−3) is" in result.models["lagged"].rules()["if"][1]
    chosen = hl.select_anfis(gauges(300), 1, input_lags={"upstream": [3]}, max_rules=2)
    assert chosen.model.input_lags == {"upstream": [3]}


@pytest.mark.parametrize(
    ("lags", "message"),
    [({"upstream": [0]}, "at least 1"), ({"dam": [1]}, "--input"), (["upstream"], "must be like")],
)
def test_bad_input_lags_name_the_fix(lags, message):
    with pytest.raises(hl.InputError, match=message):
        hl.Lagged(LinearRegression(), input_lags=lags).fit(gauges(100))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "table", "model"),
    [
        (["forecast", "--steps", 1], "tables/out-of-sample.csv", "Auto"),
        (["run", "his", "-p", "epochs", 1, "-p", "leads", 1], "tables/out-of-sample.csv", "HIS"),
        (["compare"], "rankings.csv", "Linear"),
    ],
)
def test_the_commands_use_an_input(tmp_path, words, table, model):
    gauges(300).assign(precip=river(303, 2)["precip"]).to_csv(file := tmp_path / "pair.csv")
    result = command(*words, file, "--input", "upstream", "--out", tmp_path / "out")
    assert result.exit_code == 0, result.stderr
    assert (
        pd.read_csv(tmp_path / "out" / table, index_col=0).filter(like="skill").loc[model].item()
        > 0.8
    )
