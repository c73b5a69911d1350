"""Ask each live service for one gauge. The tests use only local servers, so they miss a change."""

import pandas as pd

import hydrolib as hl
from hydrolib_book import coming_rain
from hydrolib_io.online.weather import with_weather

# Each river's mean flow lies well inside these limits, in m³/s, and outside them in another unit.
GAUGES = {"usgs:03281500": (10, 90), "canada:02GA010": (4, 40), "france:V100001001": (150, 900)}

for gauge, (low, high) in GAUGES.items():
    record = hl.load_record(gauge)
    print(gauge, record.attrs)
    assert low < record["flow"].mean() < high and record.attrs["area"]

month = pd.DataFrame({"flow": 1.0}, pd.date_range(end=pd.Timestamp.now().date(), periods=60))
weather = with_weather(hl.read_record(month), latitude=37.48, longitude=-83.68)
assert weather.notna().all(axis=None) and coming_rain(weather, 7)
