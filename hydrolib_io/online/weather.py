"""Daily rain and temperature from Open-Meteo: its archive, joined to its forecast."""

from functools import partial
from typing import Any

import pandas as pd

from hydrolib_io.errors import InputError
from hydrolib_io.online import cache
from hydrolib_io.online.gauges import lateness
from hydrolib_io.online.web import address, get_json, understanding
from hydrolib_io.record import checked
from hydrolib_io.steps import step_name

WHO = "Open-Meteo"
VARIABLES = {"precip": ("precipitation_sum", "mm"), "temp": ("temperature_2m_mean", "°C")}
FIRST = pd.Timestamp("1940-01-01")  # of the archive
DAY = pd.Timedelta(days=1)
ARCHIVE_LAG, PAST_DAYS, COMING_DAYS = 6, 31, 16
ABOUT = (
    "The {} from Open-Meteo, at {:.3f}, {:.3f}. This is the weather at a point, and not the "
    "basin's mean. The service is free for non-commercial use only, and its data are CC BY 4.0."
)


def with_weather(record: pd.DataFrame, latitude: Any, longitude: Any) -> pd.DataFrame:
    """Add the rain and temperature that a daily record lacks, and the rain after it in `attrs`."""
    if step_name(record.index) != "daily":
        raise InputError(
            f"--weather gives daily values, and this record is {step_name(record.index)}. "
            "Give a daily record, or make a finer one so with --resample daily."
        )
    place = {"latitude": latitude, "longitude": longitude}
    for (name, given), limit in zip(place.items(), (90, 180), strict=True):
        place[name] = record.attrs.get(name) if given is None else given
        if place[name] is None or not abs(place[name]) <= limit:
            raise InputError(
                f"--weather needs the basin's {name}, in degrees from -{limit} to {limit}. "
                "Give --latitude and --longitude; south and west are negative."
            )
    if (end := record["flow"].last_valid_index()) <= FIRST:
        raise InputError(f"The weather starts in {FIRST.year}, after the record. Drop --weather.")
    attrs, early = record.attrs, record.index[0] < FIRST
    added = [name for name in VARIABLES if name not in record]
    record = record.loc[FIRST if added else None : end].copy()
    weather, notes = _weather(place, max(record.index[0], FIRST), end)
    record[added] = weather.reindex(record.index)[added]
    coming = weather["precip"].reindex(pd.date_range(end + DAY, periods=COMING_DAYS))
    coming = coming[coming.notna().cummin()]

    what = {2: "rain and temperature are", 0: "coming rain is"}.get(len(added))
    what = what or ("rain is" if added == ["precip"] else "temperature and the coming rain are")
    notes.append(ABOUT.format(what, *place.values()))
    if early and added:
        notes.append(f"The flow before {FIRST.year} was left out, as there is no weather for it.")
    if lacking := int(record[added].isna().any(axis=1).sum()):
        notes.append(f"Warning: {WHO} has no weather for {lacking:,} of the days.")
    record.attrs = attrs | {
        "coming_precip": {f"{day:%Y-%m-%d}": float(mm) for day, mm in coming.items()},
        "units": attrs["units"] | {name: VARIABLES[name][1] for name in added},
        "notes": list(dict.fromkeys(attrs["notes"] + lateness(record) + notes)),
    }
    return checked(record)


def _weather(place: dict, start: pd.Timestamp, end: pd.Timestamp) -> tuple[pd.DataFrame, list[str]]:
    """Return the archive's days, and after them the forecast service's past and coming ones."""
    name = "weather-{latitude:.4f}-{longitude:.4f}".format(**place)
    settled, parts = cache.now().tz_localize(None).normalize() - ARCHIVE_LAG * DAY, []
    if start <= settled:
        period = {"start_date": f"{start:%Y-%m-%d}", "end_date": f"{settled:%Y-%m-%d}"}
        fetch = partial(_fetch, "archive", place | period)
        parts.append(cache.refreshed(f"{name}-from-{start:%Y%m%d}", fetch))
    if end + COMING_DAYS * DAY > settled - PAST_DAYS * DAY:
        days = {"past_days": PAST_DAYS, "forecast_days": COMING_DAYS}
        parts.append(cache.refreshed(f"{name}-coming", partial(_fetch, "forecast", place | days)))
    rows = pd.concat([part.rows for part in parts]).astype(float).groupby(level=0).first()
    return rows, [note for part in parts for note in part.notes]


def _fetch(service: str, query: dict[str, Any], since: str | None) -> tuple[dict, list[dict]]:
    if since and service == "archive":
        query = query | {"start_date": max(since, query["start_date"])}
    daily = ",".join(variable for variable, _ in VARIABLES.values())
    url = f"{address(service)}/v1/{service}"
    reply = get_json(WHO, url, query | {"daily": daily, "timezone": "auto"})
    with understanding(WHO):
        dates, columns = reply["daily"]["time"], {}
        for name, (variable, unit) in VARIABLES.items():
            if reply["daily_units"][variable] != unit:
                raise ValueError(f"{variable} is not in {unit}")
            columns[name] = [v if v is None else float(v) for v in reply["daily"][variable]]
        if pd.to_datetime(dates, format="%Y-%m-%d")[-1] < pd.Timestamp(
            query.get("end_date", FIRST)
        ):
            raise ValueError("it stops early")
        rows = zip(dates, *columns.values(), strict=True)
        return {}, [dict(zip(["date", *columns], row, strict=True)) for row in rows]
