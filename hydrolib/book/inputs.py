"""Name and identify the records that a command was given."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hydrolib.checksums import checksum
from hydrolib.errors import InputError
from hydrolib.records.catalogue import catalogue, load_record
from hydrolib.records.sources import source_path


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
    """Name each record by its file's stem, or by its whole path if another has the same stem."""
    stems = {source: Path(source).stem for source in sources}
    counts = Counter(stem.casefold() for stem in stems.values())
    return {
        source: stem if counts[stem.casefold()] == 1 else source for source, stem in stems.items()
    }
