"""Open a record by name or from a file, and hand one from a command to a notebook."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from hydrolib.errors import InputError
from hydrolib.records.catalogue import catalogue, load_record, record_path
from hydrolib.records.reading.reader import read_record
from hydrolib.records.record import as_record
from hydrolib.records.resample import resample

SNAPSHOT_NAME = "record.json"
SNAPSHOT_VERSION = 1


def source_path(source: str) -> Path:
    """Return the file behind a record's name or path."""
    path = Path(source)
    if source in catalogue():
        if path.is_file():
            raise InputError(
                f"{source!r} is both a named record and a file here. For the file, write "
                f"./{source}; for the named record, run from another folder."
            )
        return record_path(source)
    if not path.is_file():
        raise InputError(
            f"There is no file {source!r}. Check the path, or name one of the book's records: "
            f"{', '.join(catalogue())}."
        )
    return path


def open_record(source: str, **reading: Any) -> pd.DataFrame:
    """Open a named record, a snapshot or a user's file, with `read_record`'s options."""
    path = source_path(source)
    if source not in catalogue() and path.name != SNAPSHOT_NAME:
        return read_record(path, **reading)
    step, month = reading.pop("resample", None), reading.pop("water_year_start", 1)
    if reading:
        option = next(iter(reading)).replace("_", "-")
        raise InputError(f"--{option} is for files, and {source!r} is read already. Drop it.")
    record = load_record(source) if source in catalogue() else _read_snapshot(path)
    return resample(record, step, water_year_start=month) if step else record


def write_snapshot(record: pd.DataFrame, folder: Path) -> Path:
    """Save a record exactly as it was understood, with its name, units and notes."""
    snapshot = {
        "format_version": SNAPSHOT_VERSION,
        "start": record.index[0].isoformat(),
        "step": record.index.freqstr,
        "attrs": record.attrs,
        "columns": record.astype(object).where(record.notna(), None).to_dict("list"),
    }
    path = folder / SNAPSHOT_NAME
    path.write_text(json.dumps(snapshot, ensure_ascii=False), encoding="utf-8")
    return path


def _read_snapshot(path: Path) -> pd.DataFrame:
    try:
        snapshot = json.loads(path.read_text(encoding="utf-8"))
        if snapshot["format_version"] > SNAPSHOT_VERSION:
            raise InputError(f"{path} comes from a later hydrolib-book. Upgrade to read it.")
        record = pd.DataFrame(snapshot["columns"], dtype=float)
        record.index = pd.date_range(
            snapshot["start"], periods=len(record), freq=snapshot["step"], name="date"
        )
        record.attrs = snapshot["attrs"]
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError(f"{path} was not written by hydrolib. Give the original file.") from None
    return as_record(record)
