"""Open, name and identify the records that a command or a notebook is given."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hydrolib.checksums import checksum
from hydrolib.errors import InputError
from hydrolib.records.catalogue import (
    SAMPLE,
    catalogue,
    listed_names,
    load_record,
    record_path,
    sample_names,
)
from hydrolib.records.reading.reader import read_record, with_options
from hydrolib.records.reading.source import Options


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
            f"{', '.join(listed_names())}."
        )
    return path


def open_record(source: str, **reading: Any) -> pd.DataFrame:
    """Open one of the book's records by name, or a file, with `read_record`'s options."""
    path = source_path(source)
    if source in catalogue():
        return with_options(load_record(source), Options(**reading), source)
    return read_record(path, **reading)


def describe_input(source: str, reading: Mapping[str, Any]) -> dict[str, Any]:
    """Return what identifies a run's data: its name, checksums and reading options."""
    path = source_path(source)
    if source in catalogue() and not path.exists():
        load_record(source)  # says how to download it
    try:
        described = {"source": source, "sha256": checksum(path), "options": dict(reading)}
        if reading.get("precip"):
            described["precip_sha256"] = checksum(Path(reading["precip"]))
    except OSError as error:
        raise InputError(
            f"Cannot open {error.filename} ({error.strerror}). Check the path."
        ) from None
    return described


def distinct_names(sources: Sequence[str]) -> dict[str, str]:
    """Name each record by its file's stem, or by its whole path if another has the same stem.

    "sample" stands for the 60 rivers.
    """
    if SAMPLE in sources and Path(SAMPLE).is_file():
        raise InputError(f"{SAMPLE!r} is both the book's 60 rivers and a file. Write ./{SAMPLE}.")
    sources = [name for s in sources for name in (sample_names() if s == SAMPLE else [s])]
    stems = {source: Path(source).stem for source in sources}
    counts = Counter(stem.casefold() for stem in stems.values())
    return {
        source: stem if counts[stem.casefold()] == 1 else source for source, stem in stems.items()
    }
