"""Say what a record holds."""

import pandas as pd

from hydrolib.records.steps import format_period, step_name


def summarise(record: pd.DataFrame) -> pd.Series:
    """Return the name, step and period, and each column's units, range and gaps, as text."""
    lines = {
        "name": record.attrs["name"],
        "step": step_name(record.index),
        "period": f"{format_period(record.index)} ({len(record):,} steps)",
    }
    for name, column in record.items():
        lines[name] = (
            f"mean {column.mean():.5g}, from {column.min():.5g} to {column.max():.5g}; "
            f"units {record.attrs['units'][name]}; {column.isna().sum():,} missing"
        )
    return pd.Series(lines, name="record")
