"""Each study, on records that are not among the book's own cases."""

import re

import pandas as pd
import pytest
from basins import arid, humid, snow_fed
from helpers import command

import hydrolib as hl

pytestmark = pytest.mark.slow


def study(tmp_path, *arguments):
    """Run a study. Return its report and its out-of-sample scores."""
    out = tmp_path / "out"
    result = command("run", *arguments, "--out", out)
    assert result.exit_code == 0, result.stderr
    assert not re.search(r"\wWarning:", result.stderr)
    page = (out / "report.html").read_text()
    report = re.sub(r"<details>.*?</details>", "", page, flags=re.S)  # without the folded code
    assert " nan" not in report
    return report, pd.read_csv(out / "tables/out-of-sample.csv", index_col=0)


@pytest.fixture
def daily_with_gaps(tmp_path):
    """Eighteen calendar years of a seasonal river, with two outages of its gauge."""
    record = humid(years=18)
    record.loc["1993-03-10":"1993-05-20", "flow"] = None
    record.loc["1996-11-05":"1996-12-15", "flow"] = None
    record.to_csv(file := tmp_path / "daily.csv")
    return file


def test_ar_anfis_on_a_daily_file_with_gaps(daily_with_gaps, tmp_path):
    report, scores = study(tmp_path, "ar-anfis", daily_with_gaps, "-p", "epochs", 2)
    assert all(word in report for word in ("daily to monthly", "deseasonalised", "left as gaps"))
    assert scores.filter(like="AR(", axis=0)["skill"].item() > 0


def test_ar_anfis_warns_of_a_short_test_and_gives_the_networks_a_fair_rival(tmp_path):
    flow = hl.load_record("nile")["flow"][-25:]
    flow.set_axis(flow.index.year).to_csv(file := tmp_path / "annual.csv")
    report, scores = study(tmp_path, "ar-anfis", file, "-p", "epochs", 2)
    assert "8 forecasts are too few" in report
    estimators = pd.read_csv(tmp_path / "out/tables/estimators.csv", index_col=0)
    assert scores["RMSE"]["Straight line"] == pytest.approx(estimators["RMSE"]["anfis"])
    errors = pd.read_csv(tmp_path / "out/tables/final-errors.csv", index_col=0)
    assert errors["burg"]["CE"] < -10  # the page says "exploded", and the file keeps the number


def test_a_record_that_is_too_short_is_the_users_mistake(tmp_path):
    (short := tmp_path / "short.csv").write_text("year,flow\n2000,1\n2001,2\n2002,3\n")
    result = command("run", "ar-anfis", short, "--out", tmp_path / "out")
    assert (result.exit_code, "longer record" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("basin", "remark"), [(humid, ""), (snow_fed, "Snowmelt"), (arid, "is dry")]
)
def test_his_on_a_humid_a_snow_fed_and_an_arid_basin(tmp_path, basin, remark):
    basin(years=4).to_csv(file := tmp_path / "daily.csv")
    report, scores = study(tmp_path, "his", file, "-p", "epochs", 2)
    assert [word for word in ("Snowmelt", "is dry") if word in report] == [remark] * bool(remark)
    assert "taken as known" not in report
    assert scores.loc["HIS", "skill"] > 0
    assert {"Linear", "Quadratic", "Perceptron", "Boosting", "GR4J"} <= set(scores.index)


def test_his_without_rain_names_the_option(tmp_path):
    result = command("run", "his", "nile", "--out", tmp_path / "out")
    assert (result.exit_code, "--precip" in result.stderr) == (2, True)


def test_arima_fuzzy_on_twenty_years(tmp_path):
    flow = hl.load_record("delaware")["flow"][-20:]
    flow.set_axis(flow.index.year).to_csv(file := tmp_path / "annual.csv")
    report, scores = study(tmp_path, "arima-fuzzy", file)
    assert "too short to choose between the models" in report
    assert scores["forecasts"].tolist() == [6] * 6
    # With one objective, the skew only shares the same width between left and right.
    spreads = pd.read_csv(tmp_path / "out/tables/skewed-spreads.csv", index_col=0).iloc[0]
    assert spreads["1.4, 1.6"] * 2.4 == pytest.approx(spreads["symmetric"] * 2, rel=1e-3)


def test_arima_fuzzy_reports_incomplete_water_years(daily_with_gaps, tmp_path):
    report, _ = study(
        tmp_path, "arima-fuzzy", daily_with_gaps, "-p", "water_year_start", 10, "-p", "split", 0.85
    )
    (gaps,) = set(re.findall(r"left as gaps[^.<]*", report))
    assert re.findall(r"\d{4}-\d\d", gaps) == ["1989-10", "1992-10", "1996-10", "2007-10"]


def test_anfis_selection_on_an_annual_record(tmp_path):
    hl.load_record("nile")[["flow"]][:25].to_csv(file := tmp_path / "short.csv")
    report, scores = study(tmp_path, "anfis-selection", file)
    assert {"Persistence", "AR", "Quadratic", "Bootstrap choice"} <= set(scores.index)
    assert "only 8 forecasts, so do not choose a model on it" in report


def test_p_convex_on_a_daily_file_with_gaps(daily_with_gaps, tmp_path):
    report, scores = study(tmp_path, "p-convex", daily_with_gaps, "-p", "simulations", 2)
    assert "deseasonalised" in report
    assert scores.loc["Blend", "skill"] > 0
    assert {"Climatology", "Network, guarded"} <= set(scores.index)
    ratios = pd.read_csv(tmp_path / "out/tables/error-ratios.csv", index_col=0)
    expected = (scores["RMSE"]["Blend"] / scores["RMSE"]["ARIMA"]) ** 2
    assert ratios["ratio"]["Blend"] == pytest.approx(expected)
    assert ratios["low"]["Blend"] <= ratios["ratio"]["Blend"] <= ratios["high"]["Blend"]


def test_regional_on_a_dry_river_and_on_months(tmp_path):
    arid(years=9).to_csv(file := tmp_path / "arid.csv")
    report, scores = study(tmp_path, "regional", file)
    assert {"Rules", "Local", "Auto", "Linear", "Persistence"} <= set(scores.index)
    assert "the rules alone have a skill of" in report
    refused = command("run", "regional", "flat-brook-monthly", "--out", tmp_path / "months")
    assert refused.exit_code == 2 and re.search("daily|rain", refused.stderr)
