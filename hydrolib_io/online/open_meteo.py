"""Open-Meteo's daily rows: a reanalysis for the past, and a forecast for the days around now."""

from functools import partial
from typing import Any

import pandas as pd

from hydrolib_io.online import allowance, cache
from hydrolib_io.online.allowance import DAY, WHO
from hydrolib_io.online.web import ServiceError, address, understanding
from hydrolib_io.weather_kinds import ERA5, MIXED

VARIABLES = {"precip": ("precipitation_sum", "mm"), "temp": ("temperature_2m_mean", "°C")}
FIRST = pd.Timestamp("1940-01-01")  # of ERA5
DELAY = 6 * DAY  # ERA5 is five days late, and then its last day is not whole in every time zone
PAST_DAYS, COMING_DAYS = 31, 16
Place = dict[str, float]  # latitude and longitude


def last_archived_day() -> pd.Timestamp:
    return cache.now().tz_localize(None).normalize() - DELAY


def reanalysis(
    place: Place, start: pd.Timestamp, end: pd.Timestamp, record_start: pd.Timestamp
) -> tuple[list[cache.Kept], str]:
    """Return the parts that cover a period, and their kind, which is the same for all.

    Version 0.2 cached a mix of models, under the record's start. That serves if ERA5 cannot.
    """
    end = min(end, last_archived_day())
    if start > end:
        return [], ERA5
    try:
        years = range(start.year // 10 * 10, end.year + 1, 10)
        return [_decade(place, year) for year in years], ERA5
    except ServiceError as error:
        older = cache.standing_in(f"{_name(place)}-from-{record_start:%Y%m%d}", error)
        if older is None:
            raise
        return [older], MIXED


def forecast(place: Place) -> cache.Kept:
    query = place | {"past_days": PAST_DAYS, "forecast_days": COMING_DAYS}

    def fetch(since: str | None) -> tuple[dict, list[dict]]:
        return {}, _rows("forecast", query, PAST_DAYS + COMING_DAYS)

    return cache.refreshed(f"{_name(place)}-forecast", fetch, earlier=f"{_name(place)}-coming")


def _name(place: Place) -> str:
    return "weather-{latitude:.4f}-{longitude:.4f}".format(**place)


def _decade(place: Place, year: int) -> cache.Kept:
    """Each decade is cached as it arrives, so a refusal loses none, and all records share them."""
    start, end = pd.Timestamp(year, 1, 1), pd.Timestamp(year + 9, 12, 31)
    fetch = partial(_era5, place, start, min(end, last_archived_day()))
    return cache.refreshed(f"{_name(place)}-era5-{year}s", fetch, ends=end)


def _era5(
    place: Place, start: pd.Timestamp, end: pd.Timestamp, since: str | None
) -> tuple[dict, list[dict]]:
    if since:
        start = max(start, pd.Timestamp(since))
    period = {"start_date": f"{start:%Y-%m-%d}", "end_date": f"{end:%Y-%m-%d}"}
    # Without `models`, the archive changes to another model in 2017.
    rows = _rows("archive", place | period | {"models": "era5"}, (end - start).days + 1)
    if rows[-1]["date"] < period["end_date"]:
        raise ServiceError(f"{WHO} sent a reply that stops early. Try again later.")
    return {}, rows


def _rows(service: str, query: dict[str, Any], days: int) -> list[dict[str, Any]]:
    daily = ",".join(variable for variable, _ in VARIABLES.values())
    reply = allowance.ask(
        f"{address(service)}/v1/{service}",
        query | {"daily": daily, "timezone": "auto"},
        allowance.calls_for(days, len(VARIABLES)),
    )
    with understanding(WHO):
        columns = {"date": reply["daily"]["time"]}
        if pd.to_datetime(columns["date"], format="%Y-%m-%d").empty:
            raise ValueError("it has no days")
        for name, (variable, unit) in VARIABLES.items():
            if reply["daily_units"][variable] != unit:
                raise ValueError(f"{variable} is not in {unit}")
            columns[name] = [v if v is None else float(v) for v in reply["daily"][variable]]
        rows = zip(*columns.values(), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]
