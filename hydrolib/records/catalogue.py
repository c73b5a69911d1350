"""The named records: those that come with the book, and those that it downloads."""

import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import platformdirs
import yaml

from hydrolib.checksums import checksum
from hydrolib.content import CONTENT
from hydrolib.errors import InputError, require_choice
from hydrolib.records.reading.reader import read_record


@cache
def catalogue() -> dict[str, dict[str, Any]]:
    """Return each named record's entry in data/records.yml."""
    return yaml.safe_load((CONTENT / "data" / "records.yml").read_text(encoding="utf-8"))


def download_folder() -> Path:
    """Return the folder named by HYDROLIB_DATA, or else the user's cache."""
    chosen = os.environ.get("HYDROLIB_DATA") or platformdirs.user_cache_dir("hydrolib-book")
    return Path(chosen).expanduser().resolve()


def record_path(name: str) -> Path:
    """Return where a named record's file is, or would be once downloaded."""
    require_choice("record", name, catalogue())
    entry = catalogue()[name]
    return (download_folder() if "url" in entry else CONTENT / "data") / entry["file"]


def load_record(name: str) -> pd.DataFrame:
    """Return one of the book's records. It never uses the network.

    Examples
    --------
    >>> import hydrolib as hl
    >>> record = hl.load_record("zayandehrud")
    >>> len(record), record.attrs["units"]
    (33, {'flow': 'm³/s'})
    """
    path = record_path(name)
    entry = catalogue()[name]
    if not path.is_file():
        raise InputError(f"The record {name!r} is not in {path.parent}. Run: hydrolib download")
    if "sha256" in entry and checksum(path) != entry["sha256"]:
        raise _changed_file(path)
    record = read_record(path, flow_column=entry.get("column"))
    record = record.loc[: record["flow"].last_valid_index()]
    record.attrs["name"] = entry["title"]
    record.attrs["units"]["flow"] = entry["units"]
    record.attrs["quantity"] = entry.get("quantity", "Flow")
    return record


def download(names: Iterable[str] | None = None) -> list[Path]:
    """Fetch the records that the project may not carry, and check their hashes."""
    if names is None:
        names = [name for name, entry in catalogue().items() if "url" in entry]
    return [_fetch(name) for name in names]


def _fetch(name: str) -> Path:
    import pooch

    entry, path = catalogue()[name], record_path(name)
    if path.exists():
        # pooch would overwrite a file whose hash differs, and it may be the user's own.
        if checksum(path) != entry["sha256"]:
            raise _changed_file(path)
        return path
    try:
        pooch.retrieve(entry["url"], entry["sha256"], fname=path.name, path=path.parent)
    except OSError as error:
        raise InputError(
            f"Could not fetch {name!r} from {entry['url']} into {path.parent} "
            f"({type(error).__name__}). Check the connection and that the folder is writable, "
            "or set HYDROLIB_DATA to a folder that holds the file."
        ) from None
    except ValueError:
        raise InputError(
            f"What came from {entry['url']} does not have the hash of {name!r}, so it was not "
            "kept. Try again; a proxy or a login page may have answered instead."
        ) from None
    return path


def _changed_file(path: Path) -> InputError:
    return InputError(
        f"{path} is not the published file: its hash differs. "
        "Move it away, then run: hydrolib download"
    )
