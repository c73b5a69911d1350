"""What a record is, and the check that turns a user's Series or frame into one."""

import copy
from typing import Any

import numpy as np
import pandas as pd

from hydrolib.errors import InputError
from hydrolib.records.steps import infer_step, step_name

COLUMNS = ("flow", "precip", "temp")
UNKNOWN_UNITS = "unknown"


def as_record(data: Any) -> pd.DataFrame:
    """Return a checked copy with the column `flow`, on the same index.

    The index must be regular, so that a shift by one row is a shift by one step:
    dates, or consecutive whole numbers for a series that has none.
    """
    frame = _numeric_columns(data)
    frame.index = _regular_index(frame.index)
    given = copy.deepcopy(getattr(data, "attrs", {}))
    units = given["units"] if isinstance(given.get("units"), dict) else {}
    frame.attrs = {
        "name": "record",
        "notes": [],
        **given,
        "units": {column: units.get(column, UNKNOWN_UNITS) for column in frame},
    }
    return frame


def with_note(record: pd.DataFrame, note: str) -> pd.DataFrame:
    """Return the record with one more line on what was done to it."""
    noted = record.copy()
    noted.attrs["notes"] = [*record.attrs.get("notes", []), note]
    return noted


def _numeric_columns(data: Any) -> pd.DataFrame:
    if isinstance(data, str) or not hasattr(data, "__len__"):
        raise InputError(
            f"Expected a record, not {data!r}. Open it first, with load_record or read_record."
        )
    # Naming the column at once saves two copies, which a quick fit would notice.
    frame = data.to_frame("flow") if isinstance(data, pd.Series) else pd.DataFrame(data)
    if frame.empty:
        raise InputError("The record has no rows. Check the dates that it was cut to.")
    if "flow" not in frame:
        if frame.shape[1] != 1:
            raise InputError(
                f"None of the columns {list(frame.columns)} is called 'flow'. "
                "Rename the flow column, or pass it alone."
            )
        frame = frame.set_axis(["flow"], axis="columns")
    try:
        wanted = [column for column in COLUMNS if column in frame]
        frame = (frame if wanted == list(frame) else frame[wanted]).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The record must hold numbers, with NaN for gaps ({error}).") from None
    infinite = np.isinf(frame.to_numpy()).any(axis=1)
    if infinite.any():
        raise InputError(f"The value at {frame.index[infinite][0]} is infinite. Make it NaN.")
    return frame


def _regular_index(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not (index.is_monotonic_increasing and index.is_unique):
        raise InputError(
            "The record's index must rise, with no repeats. Sort it, and merge repeated rows."
        )
    if isinstance(index, pd.DatetimeIndex):
        if index.freq is not None:
            return index
        step = infer_step(index)
        try:
            return pd.DatetimeIndex(index, freq=step)
        except ValueError:
            raise InputError(
                "The record's dates are unevenly spaced, so a lag would reach across a gap. "
                f"Add NaN rows for the missing dates, with .asfreq({step.freqstr!r})."
            ) from None
    if not pd.api.types.is_integer_dtype(index) or (np.diff(index) != 1).any():
        raise InputError(
            "The record's index must be dates or consecutive whole numbers. "
            "Set a DatetimeIndex, or add NaN rows for what is missing."
        )
    return index


def require_precip(record: pd.DataFrame) -> pd.Series:
    """Return the record's rain, or say how to supply it."""
    if "precip" not in record or record["precip"].count() == 0:
        raise InputError(
            "This needs rain, and the record has none. Add a column called precip, or give a "
            "rain file with --precip FILE (in Python, read_record(..., precip=FILE))."
        )
    return record["precip"]


def require_values(record: pd.DataFrame, fewest: int, what: str = "This study") -> pd.DataFrame:
    """Return the record without its empty ends, if it has enough flow values and they vary."""
    flow = record["flow"]
    if flow.count() < fewest:
        raise InputError(
            f"{what} needs at least {fewest} flow values, and has {flow.count()} "
            f"({step_name(record.index)}). Give a longer record."
        )
    if flow.nunique() == 1:
        raise InputError(f"The flow is {flow.max():g} throughout. Check which column was read.")
    return record.loc[flow.first_valid_index() : flow.last_valid_index()]


def longest_stretch(series: pd.Series) -> pd.Series:
    """Return the longest run of values without a gap."""
    run = series.isna().cumsum()[series.notna()]
    stamps = run.index[run == run.mode().iloc[-1]]
    return series.loc[stamps[0] : stamps[-1]]
