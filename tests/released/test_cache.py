"""Replies that version 0.2 cached still serve when the services are down."""

import json
import socket

import pandas as pd
import pytest
from released import stored
from services import GAUGES

import hydrolib as hl

KEPT = ["name", "site", "latitude", "longitude", "units", "retrieved", "coming_precip"]


@pytest.fixture
def down(services, tmp_path, monkeypatch):
    """The stored cache, with every service at a port of ours on which nothing listens."""
    stored.unpack("cache", tmp_path)
    monkeypatch.setenv("HYDROLIB_DATA", str(tmp_path / "cache"))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{closed.getsockname()[1]}"
        for service in ("USGS", "CANADA", "FRANCE", "ARCHIVE", "FORECAST"):
            monkeypatch.setenv(f"HYDROLIB_{service}_URL", address)
        services.allow(1)
        yield services


@pytest.mark.parametrize("gauge", GAUGES)
def test_a_gauge_and_its_weather_come_from_the_cache(down, tmp_path, gauge):
    released = tmp_path / "records" / gauge.partition(":")[0]
    attrs = json.loads(released.with_suffix(".json").read_bytes())
    # The clock is put three days after the retrieval, whenever the test runs.
    age = pd.Timestamp.now("UTC") - pd.Timestamp(attrs["retrieved"])
    down.wait(days=3, hours=1, seconds=-age.total_seconds())
    record = hl.load_record(gauge, weather=True)
    old = pd.read_csv(released.with_suffix(".csv"), index_col=0, parse_dates=True)
    assert list(record.index) == list(old.index)
    assert record[old.columns].to_numpy() == pytest.approx(old.to_numpy())
    assert [record.attrs[key] for key in KEPT] == [attrs[key] for key in KEPT]
    assert any("cached copy" in note and "3 days" in note for note in record.attrs["notes"])
