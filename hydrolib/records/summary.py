"""Say what a record holds."""

import pandas as pd

from hydrolib.records.record import UNKNOWN_UNITS
from hydrolib.records.steps import format_period, step_name


def summarise(record: pd.DataFrame) -> pd.Series:
    """Return the format, step, period and gaps, and each column's units and range, as text."""
    lines = {
        "name": record.attrs["name"],
        **{key: record.attrs[key] for key in ("format", "site") if record.attrs.get(key)},
        "step": step_name(record.index),
        "period": f"{format_period(record.index)} ({len(record):,} steps)",
    }
    for name, column in record.items():
        units, heading = record.attrs["units"][name], record.attrs.get("columns", {}).get(name)
        lines[name] = (
            f"mean {column.mean():.5g} {'(units unknown)' if units == UNKNOWN_UNITS else units}, "
            f"from {column.min():.5g} to {column.max():.5g}; {column.count():,} values"
        ) + (f"; read from “{heading}”" if heading else "")
    lines["gaps"] = _gaps(record["flow"])
    return pd.Series(lines, name="record")


def _gaps(flow: pd.Series) -> str:
    runs = flow.notna().cumsum()[flow.isna()]
    if runs.empty:
        return "none in the flow"
    longest = format_period(runs.index[runs == runs.mode().iloc[0]])
    return f"{runs.nunique():,} in the flow, missing {len(runs):,} in all; the longest {longest}"


def as_csv(record: pd.DataFrame) -> str:
    """Return the record with ISO dates, and gaps as empty cells."""
    seconds = ":%S" if record.index.second.any() else ""
    dates = "%Y-%m-%d" if record.index.is_normalized else f"%Y-%m-%d %H:%M{seconds}"
    return record.to_csv(
        index_label="date", date_format=dates, float_format="%.12g", lineterminator="\n"
    )
