"""Join a newer record to the one that a model was fitted on, and give it rows for the future."""

from typing import Any

import numpy as np
import pandas as pd

from hydrolib_io.errors import InputError
from hydrolib_io.record import UNKNOWN_UNITS, checked
from hydrolib_io.steps import following, format_period, step_name
from hydrolib_io.weather_kinds import ERA5, weather_kinds


def require_alike(training: pd.DataFrame, record: pd.DataFrame) -> pd.DataFrame:
    """Return the record, if it has the training record's step, kind of clock and units."""
    fitted, given = step_name(training.index), step_name(record.index)
    if fitted != given:
        raise InputError(
            f"The model was fitted on a record that is {fitted}, and this one is {given}. "
            "Resample one of them."
        )
    if (_zone(training) is None) != (_zone(record) is None):
        raise InputError(
            "Only one of this record and the training record has a time zone. "
            "Add or remove it, with tz_localize."
        )
    units = {training.attrs["units"]["flow"], record.attrs["units"]["flow"]}
    if len(units - {UNKNOWN_UNITS}) > 1:
        raise InputError(f"The two records' units differ ({sorted(units)}). Convert one.")
    return record


def weather_mismatch(training: pd.DataFrame, record: pd.DataFrame) -> list[str]:
    """Return a note if a model learned from one kind of Open-Meteo's weather, and gets another."""
    columns = _of_another_kind(training, record)
    if not columns:
        return []
    fitted, given = weather_kinds(training)[columns[0]], weather_kinds(record)[columns[0]]
    fix = "Fit the model again." if given == ERA5 else "Run this again when Open-Meteo answers."
    return [
        f"Warning: The model was fitted on Open-Meteo's {fitted}, and this record has its {given}. "
        f"They differ, so the forecast may be biased. {fix}"
    ]


def same_flows(training: pd.DataFrame, record: pd.DataFrame) -> np.ndarray:
    """Mark the rows of a record whose flow is the training record's, but for rounding."""
    seen = training["flow"].reindex(record.index)
    return np.isclose(record["flow"], seen, rtol=0.01, atol=0.01 * training["flow"].abs().mean())


def with_past(training: pd.DataFrame, record: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """Put before a record the training rows that lead up to it, and count them."""
    if record.index[0] == training.index[0]:
        return record, 0
    stamps = training.index.append(following(training.index, 1))
    first = int(stamps.get_indexer(record.index[:1])[0])
    if first <= 0:
        return record, 0
    # A few flows may have been revised. If most differ, this is another river.
    shared = record["flow"].notna() & training["flow"].reindex(record.index).notna()
    if same_flows(training, record).sum() < shared.sum() / 2:
        return record, 0
    # Two kinds of weather never share a column: the training's is left empty.
    past = training.iloc[:first].drop(columns=_of_another_kind(training, record))
    past = past.reindex(columns=record.columns)
    if _zone(record) is not None:
        past = past.tz_convert(_zone(record))  # a saved model may know the zone by another name
    whole = pd.concat([past, record]).rename_axis(record.index.name)
    whole.attrs = record.attrs
    return checked(whole), first


def with_future(record: pd.DataFrame, steps: int, precip: Any = None) -> pd.DataFrame:
    """Add `steps` empty rows, with the coming rain if it is given."""
    future = following(record.index, steps)
    extended = record.reindex(record.index.append(future))
    if precip is None:
        return extended
    if isinstance(precip, pd.Series) and isinstance(precip.index, pd.DatetimeIndex):
        precip = precip.reindex(future)
    try:
        rain = np.asarray(precip, dtype=float)
    except (TypeError, ValueError):
        rain = np.array(np.nan)
    if rain.shape != (steps,) or not (np.isfinite(rain) & (rain >= 0)).all():
        raise InputError(
            f"precip must hold {steps} values, none missing or negative, "
            f"for {format_period(future)}."
        )
    extended.loc[future, "precip"] = rain
    return extended


def _of_another_kind(training: pd.DataFrame, record: pd.DataFrame) -> list[str]:
    """Name the columns that both records have from Open-Meteo, but not of the same kind."""
    fitted, given = weather_kinds(training), weather_kinds(record)
    shared = [name for name in fitted if name in given and name in training and name in record]
    return [name for name in shared if fitted[name] != given[name]]


def _zone(record: pd.DataFrame) -> Any:
    return getattr(record.index, "tz", None)
