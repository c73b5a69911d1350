import numpy as np
import pandas as pd
import pytest
from helpers import river

import hydrolib as hl
from hydrolib.forecasters.auto.wetness import wetness

RECORD = hl.load_record("au-saumon")["1990":"1995"]
TRAINING = RECORD[:"1993"]


@pytest.fixture(scope="module")
def model():
    return hl.Auto().fit(TRAINING)


@pytest.mark.parametrize("lead", [1, 3])
def test_the_ensemble_does_not_look_ahead(model, lead):
    altered = RECORD.copy()
    altered.iloc[1600:] = altered.iloc[1600:] * 3 + 5
    before, after = (model.predict_interval(r, lead)[: 1600 + lead] for r in (RECORD, altered))
    pd.testing.assert_frame_equal(before, after, rtol=1e-9)
    assert model.forecast(lead)["forecast"].iloc[-1] == pytest.approx(
        before["forecast"].iloc[len(TRAINING) + lead - 1]
    )


def test_it_has_skill_and_intervals_that_widen(model):
    table = model.predict_interval(RECORD)["1994":]
    observed, width = RECORD["flow"]["1994":], table["upper"] - table["lower"]
    assert hl.scores(observed, table["forecast"])["skill"] > 0.3
    assert 0.85 < observed.between(table["lower"], table["upper"]).mean() < 0.96
    assert width.corr(table["forecast"], method="spearman") > 0.9
    assert model.weights().sum() == pytest.approx(1)


def test_gaps_are_bridged_from_the_last_known_flow(model):
    record = RECORD.copy()
    record.iloc[1700:1760, 0] = np.nan
    table = model.predict_interval(record)
    assert table[1:].notna().all(axis=None)
    assert table["forecast"].iloc[1702] == pytest.approx(model.predict(RECORD, 3).iloc[1702])


@pytest.mark.parametrize("missing", [2, 30])
def test_a_final_gap_gives_a_fallback_and_a_note(missing):
    record = river(300)
    record.iloc[-missing:] = np.nan
    outlook = hl.Auto().fit(record).forecast(3)
    assert outlook.notna().all(axis=None)
    assert "ends in a gap" in outlook.attrs["notes"][0]


def test_future_rain_is_used_only_when_asked_for(model):
    with pytest.raises(hl.InputError, match="future_rain"):
        model.forecast(2, precip=[0, 0])
    wet = hl.Auto(future_rain=True).fit(river(700))
    dry, storm = (wet.forecast(2, precip=[rain, 0])["forecast"].iloc[-1] for rain in (0, 30))
    assert storm - dry == pytest.approx(0.3 * 30, rel=0.3)  # the made-up river's response


@pytest.mark.parametrize(
    "record",
    [
        river(700, freq="h"),
        river(600)["flow"] - 5,
        river(600)["flow"] * 0 + 2,
        river(9, freq="YS")["flow"],
    ],
    ids=["hourly", "negative, no rain", "constant", "nine years"],
)
def test_odd_records(record):
    outlook = hl.Auto().fit(record).forecast(2)
    assert (outlook["lower"] <= outlook["forecast"]).all() and (
        outlook["forecast"] <= outlook["upper"]
    ).all()


def test_a_short_annual_record_gets_the_baselines():
    assert set(hl.Auto().fit(hl.load_record("nile")[:20]).weights().index) == {
        "persistence",
        "climatology",
    }


def test_snow_conserves_water():
    stores = wetness(RECORD[:"1995-09"], RECORD)  # it ends with no snow on the ground
    assert (stores["rain"] + stores["melt"]).sum() == pytest.approx(
        RECORD["precip"][:"1995-09"].sum()
    )
