"""Read a user's file into a record."""

from os import PathLike
from pathlib import Path

import pandas as pd

from hydrolib.errors import InputError
from hydrolib.records.record import UNKNOWN_UNITS, as_record, with_note
from hydrolib.records.steps import infer_step

UNITS = {"m3s": "m³/s", "mm": "mm", "c": "°C"}


def read_record(path: str | PathLike[str]) -> pd.DataFrame:
    """Read a CSV whose first column holds ISO dates or years.

    The other columns are `flow` and optionally `precip` and `temp`, each with an optional
    unit, as in `flow_m3s`. A lone column is the flow, whatever its name.
    """
    path = Path(path)
    try:
        table = _mopex(path) if path.suffix == ".dly" else _csv(path)
        table.index = pd.to_datetime(table.index, format="ISO8601").rename("date")
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read {path}: {error}. Give a CSV with ISO dates in its first column."
        ) from None
    names = {column: column.lower().partition("_") for column in table}
    table = table.rename(columns={column: parts[0] for column, parts in names.items()})
    if not table.index.is_unique:
        raise InputError(f"{path} repeats {table.index[table.index.duplicated()][0]}. Keep one.")
    table = table.sort_index()
    regular = table.asfreq(infer_step(table.index))
    if not table.index.isin(regular.index).all():
        raise InputError(f"The dates of {path} are unevenly spaced. Give one row per time step.")
    regular.attrs = {
        "name": path.name,
        "units": {name: UNITS.get(unit, UNKNOWN_UNITS) for name, _, unit in names.values()},
    }
    record = as_record(regular)
    coded = record.isin([-99, -999, -9999, -999999])
    if coded.any(axis=None):
        record = with_note(record.mask(coded), f"{coded.sum().sum()} missing codes became gaps.")
    return record


def _csv(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0, converters={0: str})


def _mopex(path: Path) -> pd.DataFrame:
    names = ["year", "month", "day", "precip_mm", "pet", "flow_mm"]
    table = pd.read_fwf(path, widths=[4, 2, 2, 10, 10, 10], names=names)
    return table.set_index(pd.to_datetime(table[names[:3]]))
