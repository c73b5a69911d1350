"""Name a file safely, and write it whole or not at all, and never over one of another kind."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from hydrolib_io.errors import InputError

RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)\w", re.I)  # Windows keeps these for devices


def safe_name(text: str, taken: Iterable[str] = ()) -> str:
    """Return a name for a file that suits any system, and differs from others in more than case."""
    name = re.sub(r"[^\w-]+", "-", text).strip("-")[-80:] or "record"
    used = {other.casefold() for other in taken}
    while name.casefold() in used or RESERVED.fullmatch(name):
        name += "-2"
    return name


def write_whole(path: Path, text: str | bytes) -> None:
    """Write beside the file and rename, so that no reader ever sees a part."""
    unfinished = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        unfinished.write_bytes(text.encode() if isinstance(text, str) else text)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def write_for_user(path: str | os.PathLike[str], text: str, *, replaces: str | None = None) -> None:
    """Write a file that the user named. An old one goes only if it starts with `replaces`."""
    path = Path(path)
    try:
        if path.exists() and path.stat().st_size:
            with path.open("rb") as file:
                if replaces is None or not file.read(200).startswith(replaces.encode()):
                    raise InputError(f"{path} exists, and was left as it is. Give another name.")
        write_whole(path, text)
    except OSError as error:
        raise InputError(f"Cannot write {path} ({error.strerror}). Give another path.") from None
