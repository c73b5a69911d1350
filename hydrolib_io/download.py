"""Fetch the files that the project may not carry, and keep only those with the right hash."""

import itertools
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pooch
from tqdm import tqdm

from hydrolib_io.catalogue import download_folder, downloadable
from hydrolib_io.checksums import checksum
from hydrolib_io.errors import InputError

TIMEOUT = 30  # seconds of silence from the server
RETRIES = 2


def download(tell: Callable[[str], None] = print) -> list[Path]:
    """Fetch what is missing or damaged, and return the path of every file."""
    pooch.get_logger().setLevel(logging.WARNING)
    entries = {download_folder() / entry["file"]: entry for entry in downloadable()}
    wanted = [p for p, e in entries.items() if not p.is_file() or checksum(p) != e["sha256"]]
    for path in tqdm(wanted, "Downloading", unit="file", disable=not wanted):
        try:
            if path.exists():  # it may be the user's own file, so it is not overwritten
                spare = (path.with_name(f"{path.name}.{n}.damaged") for n in itertools.count(1))
                aside = path.rename(next(name for name in spare if not name.exists()))
                tell(f"{path.name} was not the published file, and is kept as {aside.name}.")
            _fetch(path, entries[path])
        except (OSError, ValueError) as error:
            cause = (
                f"{type(error).__name__}. Check the connection, and that the folder is writable"
                if isinstance(error, OSError)
                else "its hash differs. A proxy or a login page may have answered"
            )
            raise InputError(
                f"Could not fetch {entries[path]['url']} into {path.parent}: {cause}. "
                "The files so far were kept, and the same command resumes."
            ) from None
    return list(entries)


def _fetch(path: Path, entry: dict[str, Any]) -> None:
    registry, urls = {path.name: entry["sha256"]}, {path.name: entry["url"]}
    store = pooch.Pooch(path.parent, "", registry, urls, retry_if_failed=RETRIES)
    store.fetch(path.name, downloader=pooch.HTTPDownloader(timeout=TIMEOUT, chunk_size=2**16))
