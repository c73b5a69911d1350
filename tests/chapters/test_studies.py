"""Each study, on records that are not among the book's own cases."""

import pandas as pd
import pytest
from helpers import command

pytestmark = pytest.mark.slow


def study(tmp_path, *arguments):
    """Run a study. Return its report and its out-of-sample scores."""
    out = tmp_path / "out"
    result = command("run", *arguments, "--out", out)
    assert (result.exit_code, result.stderr) == (0, "")
    report = (out / "report.html").read_text()
    assert " nan" not in report
    return report, pd.read_csv(out / "tables/out-of-sample.csv", index_col=0)


def test_ar_anfis_on_a_daily_file_with_gaps(outside, tmp_path):
    report, scores = study(tmp_path, "ar-anfis", outside / "panel/fr_esteron_Y643401001.csv")
    assert all(word in report for word in ("daily to monthly", "deseasonalised", "left as gaps"))
    assert scores.filter(like="AR(", axis=0)["skill"].item() > 0


def test_a_record_that_is_too_short_is_the_users_mistake(tmp_path):
    (short := tmp_path / "short.csv").write_text("year,flow\n2000,1\n2001,2\n2002,3\n")
    result = command("run", "ar-anfis", short, "--out", tmp_path / "out")
    assert (result.exit_code, "longer record" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("basin", "remark"),
    [("us_amite_07378500", ""), ("us_lochsa_13337000", "Snowmelt"), ("us_frio_08205500", "is dry")],
)
def test_his_on_a_humid_a_snow_fed_and_an_arid_basin(outside, tmp_path, basin, remark):
    report, scores = study(tmp_path, "his", outside / f"panel/{basin}.csv", "-p", "epochs", 2)
    assert [word for word in ("Snowmelt", "is dry") if word in report] == [remark] * bool(remark)
    assert "taken as known" not in report
    assert scores.loc["HIS", "skill"] > 0


def test_his_without_rain_names_the_option(tmp_path):
    result = command("run", "his", "nile", "--out", tmp_path / "out")
    assert (result.exit_code, "--precip" in result.stderr) == (2, True)
