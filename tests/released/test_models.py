"""Models that were saved in format 1 load, and give what they gave."""

import gzip
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import command
from released import stored

import hydrolib as hl

EARLIER = Path(__file__).parent / "fixtures" / "models"
MODELS = stored.FIXTURES / "models"
EXPECTED = json.loads((MODELS / "expected.json").read_bytes())


def unpacked(name, folder):
    file = folder / f"{name}.json"
    file.write_bytes(gzip.decompress((MODELS / f"{name}.json.gz").read_bytes()))
    return file


def assert_same(table, released, rtol=1e-6):
    old = pd.DataFrame.from_dict(released, orient="index")
    assert list(map(str, table.index)) == list(old.index)
    np.testing.assert_allclose(table[old.columns], old, rtol=rtol, equal_nan=False)


def assert_gives_what_it_gave(model, name):
    for case, table in stored.results(model, EXPECTED[name]["record"]).items():
        assert_same(table, EXPECTED[name]["results"][case])


@pytest.mark.parametrize("file", sorted(EARLIER.glob("*.json")), ids=lambda file: file.stem)
def test_files_of_version_1_give_the_forecasts_that_they_gave(file):
    expected = pd.read_csv(EARLIER / "forecasts.csv", index_col=0).loc[file.stem]
    np.testing.assert_allclose(hl.load_model(file).forecast(2), expected, rtol=1e-6)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_model_gives_the_same_results_also_when_saved_over_its_old_file(name, tmp_path):
    model, kind = hl.load_model(file := unpacked(name, tmp_path)), EXPECTED[name]["class"]
    assert kind not in hl.__all__ or isinstance(model, getattr(hl, kind))
    assert_gives_what_it_gave(model, name)
    now = stored.descriptions(model)
    for part, labels in EXPECTED[name]["descriptions"].items():
        assert set(labels) <= set(now[part]), part
    model.save(file)
    assert_gives_what_it_gave(hl.load_model(file), name)


def test_a_fis_file_gives_the_same_results():
    assert_gives_what_it_gave(hl.load_model(stored.FIXTURES / "mixed.fis"), "imported")


def test_the_forecast_command_reuses_the_model_that_it_saved(tmp_path):
    model, river = unpacked("from-the-command", tmp_path), tmp_path / "river.csv"
    stored.record("monthly")[["flow", "precip"]].to_csv(river)
    result = command("forecast", river, "--model", model, "--steps", 3, "--out", tmp_path / "run")
    assert result.exit_code == 0, result.stderr
    table = pd.read_csv(tmp_path / "run/tables/forecast.csv", index_col=0, parse_dates=True)
    assert_same(table, EXPECTED["from-the-command"]["results"]["from a newer history"], rtol=1e-5)
