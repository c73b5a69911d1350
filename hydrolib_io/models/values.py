"""Arrays, tables and models as JSON. Any value but JSON's own is an object that names its type."""

import datetime
import math
import os
from typing import Any

import numpy as np
import pandas as pd

from hydrolib_io.errors import InputError
from hydrolib_io.models.layout import Part
from hydrolib_io.steps import safely_stamped

LONGEST_INDEX = 10**7


def encoded(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "number", "value": str(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list):
        return [encoded(item) for item in value]
    if isinstance(value, tuple | range):
        return {"type": "tuple", "values": encoded(list(value))}
    if isinstance(value, dict):
        return {"type": "dict", "items": [encoded(list(pair)) for pair in value.items()]}
    if isinstance(value, Part):
        return {
            "type": "object",
            "class": value.kind,
            "settings": {name: encoded(item) for name, item in value.settings.items()},
            "learned": {key: encoded(item) for key, item in value.learned.items()},
        }
    if isinstance(value, np.ndarray):
        return {"type": "array", "values": _listed(value)}
    if isinstance(value, pd.Series):
        index = encoded(value.index)
        return {"type": "series", "name": value.name, "index": index, "values": _listed(value)}
    if isinstance(value, pd.DataFrame):
        return {
            "type": "table",
            "index": encoded(value.index),
            "columns": [{"name": name, "values": _listed(value[name])} for name in value],
            "attrs": encoded(value.attrs),
        }
    if isinstance(value, pd.DatetimeIndex):
        return _dates(value)
    if isinstance(value, pd.Index) and value.dtype.kind in "iu" and (np.diff(value) == 1).all():
        return {"type": "steps", "name": value.name, "first": int(value[0]), "length": len(value)}
    if isinstance(value, pd.Index):
        return {"type": "labels", "name": value.name, "values": value.tolist()}
    raise InputError(
        f"A model that holds a {type(value).__name__} cannot be saved, as that is not part of "
        "hydrolib. Use ANFIS, HIS, FuzzyRegression or LinearRegression, or fit it anew each time."
    )


def decoded(value: Any) -> Any:
    if isinstance(value, list):
        return [decoded(item) for item in value]
    if not isinstance(value, dict):
        return value
    match value["type"]:
        case "number":
            return float(value["value"])
        case "tuple":
            return tuple(decoded(value["values"]))
        case "dict":
            return dict(decoded(value["items"]))
        case "object":
            settings = {name: decoded(item) for name, item in value["settings"].items()}
            learned = {key: decoded(item) for key, item in value["learned"].items()}
            return Part(value["class"], settings, learned)
        case "array":
            return _array(value["values"])
        case "series":
            return pd.Series(_array(value["values"]), decoded(value["index"]), name=value["name"])
        case "table":
            columns = {column["name"]: _array(column["values"]) for column in value["columns"]}
            table = pd.DataFrame(columns, decoded(value["index"]))
            table.attrs = decoded(value["attrs"])
            return table
        case "dates":
            stamps = pd.DatetimeIndex(value["stamps"], name=value["name"]).as_unit(value["unit"])
            return dates_from(stamps, value["length"], value["step"], value["zone"])
        case "steps":
            stop = value["first"] + value["length"]
            return pd.RangeIndex(value["first"], stop, name=value["name"])
        case "labels":
            return pd.Index(value["values"], name=value["name"])
    raise ValueError(value["type"])


def dates_from(stamps: pd.DatetimeIndex, length: int, step: Any, zone: Any) -> pd.DatetimeIndex:
    """`stamps` are in UTC if there is a zone. With a `step`, only the first is needed."""
    stamps = safely_stamped(stamps)
    if zone:
        stamps = stamps.tz_localize("UTC").tz_convert(zone)
    if not step:
        return stamps
    periods = min(length, LONGEST_INDEX)
    return pd.date_range(stamps[0], periods=periods, freq=step, name=stamps.name, unit=stamps.unit)


def zone_in(path: str) -> str:
    """Return the name of the zone in a file such as /usr/share/zoneinfo/Europe/Paris."""
    return path.replace("\\", "/").rpartition("zoneinfo/")[2]


def _dates(index: pd.DatetimeIndex) -> dict[str, Any]:
    in_utc = index.tz_convert(None) if index.tz else index
    stored = {
        "type": "dates",
        "name": index.name,
        "stamps": [stamp.isoformat() for stamp in (in_utc[:1] if index.freq else in_utc)],
        "step": index.freqstr,
        "length": len(index),
        "zone": _zone_name(index.tz) if index.tz else None,
        "unit": index.unit,
    }
    try:
        opens = decoded(stored).tz_localize(None).equals(index.tz_localize(None))
    except (ValueError, LookupError):
        opens = False
    if not opens:
        raise InputError(
            f"Dates with the step {index.freqstr} and the zone {index.tz} cannot be saved. Give "
            "the record a plain step such as 'D' or 'MS', and a zone such as 'Europe/Paris'."
        )
    return stored


def _zone_name(zone: datetime.tzinfo) -> str:
    """Name a zone as pandas reads it, whichever library it is from."""
    if hasattr(zone, "_filename"):  # dateutil's
        return zone_in(zone._filename)
    name, offset = getattr(zone, "key", None) or getattr(zone, "zone", None), zone.utcoffset(None)
    if name or offset is None:
        return name or str(zone)
    return str(datetime.timezone(offset))


def _listed(values: np.ndarray | pd.Series) -> list:
    """Return nested lists, with None for NaN."""
    array = np.array(values, dtype=object)
    array[pd.isna(array)] = None
    return array.tolist()


def _array(values: list) -> np.ndarray:
    array = np.array(values)
    if array.dtype.kind == "U":
        return array.astype(object)
    return array.astype(float) if array.dtype == object else array
