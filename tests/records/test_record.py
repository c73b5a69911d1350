import numpy as np
import pandas as pd
import pytest
from helpers import river
from statsmodels.tsa import stattools

import hydrolib as hl
from hydrolib.records.correlograms import acf, cross_correlation, pacf
from hydrolib.records.record import as_record
from hydrolib.records.resample import resample
from hydrolib.records.sources import open_record, write_snapshot


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (river().drop(pd.Timestamp("2000-02-01")), "asfreq"),
        (river()[::-1], "Sort"),
        (river().rename(columns={"flow": "q"}), "called 'flow'"),
        (pd.Series([1, np.inf]), "infinite"),
        (pd.Series(["a", "b"]), "numbers"),
        (pd.Series([1, 2], index=[1990, 1992]), "consecutive"),
        ("nile", "load_record"),
    ],
)
def test_what_is_not_a_record_is_refused(data, message):
    with pytest.raises(hl.InputError, match=message):
        as_record(data)


@pytest.mark.parametrize("freq", ["15min", "D", "MS", "YS-OCT"])
def test_a_snapshot_keeps_everything(tmp_path, freq):
    record = as_record(river(30, freq=freq))
    record.iloc[3] = np.nan
    restored = open_record(str(write_snapshot(record, tmp_path)))
    pd.testing.assert_frame_equal(restored, record, check_exact=True)
    assert restored.attrs == record.attrs


def test_resampling_averages_flow_sums_rain_and_reports_incomplete_years():
    record = river(1200)
    years = resample(record, "annual", water_year_start=10)
    whole = record["2000-10":"2001-09"]
    assert years.loc["2000-10-01"].tolist() == pytest.approx(
        [whole["flow"].mean(), whole["precip"].sum()]
    )
    assert years["flow"].isna().tolist() == [True, False, False, True]
    assert "(2): 1999-10, 2002-10" in years.attrs["notes"][-1]


def test_a_record_cannot_be_made_finer():
    with pytest.raises(hl.InputError, match="longer step"):
        resample(hl.load_record("nile"), "daily")


def test_correlograms_match_statsmodels():
    flow, rain = (column for _, column in river().items())
    np.testing.assert_allclose(acf(flow, 9), stattools.acf(flow, nlags=9)[1:])
    np.testing.assert_allclose(pacf(flow, 9), stattools.pacf(flow, nlags=9, method="ywm")[1:])
    expected = stattools.ccf(flow, rain, adjusted=False)[:10]
    np.testing.assert_allclose(cross_correlation(rain, flow, 9), expected)
