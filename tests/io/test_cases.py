"""Small files in layouts from around the world, each with its right result in expected.csv."""

import io
import re
from pathlib import Path

import pandas as pd
import pytest
from helpers import command

import hydrolib as hl

CASES = Path(__file__).parent / "cases"
EXPECTED = pd.read_csv(CASES / "expected.csv", index_col="file").fillna({"options": ""})


def read(name, *options):
    result = command("read", CASES / name, "--csv", *options)
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout), index_col=0)["flow"].dropna()


@pytest.mark.parametrize("name", EXPECTED.index.drop("ten_day_periods.csv"))
def test_each_case(name):
    case = EXPECTED.loc[name]
    if case["outcome"] == "refuse":
        result = command("read", CASES / name)
        assert result.exit_code == 2 and "water level" in result.stderr
        assert "--" not in result.stderr  # no option would give the right record
        return
    flow = read(name, *case["options"].split())
    assert (len(flow), flow.index[0], flow.index[-1]) == tuple(case[["values", "first", "last"]])
    assert flow.mean() == pytest.approx(case["mean"], rel=1e-5)


@pytest.mark.parametrize("name", EXPECTED.index[EXPECTED["options"] != ""])
def test_the_warning_names_the_option_that_gives_the_right_record(name):
    advice = re.search(r"--missing \S+", command("read", CASES / name).stdout)[0]
    assert advice == EXPECTED.loc[name, "options"]


def test_ten_day_periods_are_named_and_the_advice_works():
    message = command("read", CASES / "ten_day_periods.csv").stderr
    assert "ten-day" in message
    flow = read("ten_day_periods.csv", *re.search(r"--\S+ \w+", message)[0].split())
    assert len(flow) == 18
    assert flow.iloc[0] == pytest.approx((10 * 7.61 + 10 * 7.26 + 11 * 15.62) / 31)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("dry_is_zero.csv", "read as 0 in flow: dry (3)"),
        ("flag_in_cell.csv", "E (4)"),
        ("nrfa_gdf.csv", "M (3)"),
        ("spreadsheet_errors.csv", "#DIV/0! (1)"),
        ("water_year_and_month.csv", "end of its water year"),
    ],
)
def test_what_was_done_is_said(name, note):
    assert note in " ".join(hl.read_record(CASES / name).attrs["notes"])


def test_rain_and_temperature():
    assert hl.read_record(CASES / "rain_in_metres.csv")["precip"].sum() == pytest.approx(240)
    assert list(hl.read_record(CASES / "slovenia_arso.csv")) == ["flow"]


@pytest.mark.parametrize(
    "stem",
    ["nrfa_gdf", "berlin_wasserportal", "smhi", "cyrillic_unit", "gkd_daily", "units_row_hash"],
)
def test_the_unit_is_found(stem):
    assert hl.read_record(CASES / f"{stem}.csv").attrs["units"]["flow"] == "m³/s"
