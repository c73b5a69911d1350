"""Write a file whole or not at all, and never over one of another kind."""

import os
from pathlib import Path

from hydrolib.errors import InputError


def write_whole(path: Path, text: str) -> None:
    """Write beside the file and rename, so that no reader ever sees a part."""
    unfinished = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        unfinished.write_text(text, encoding="utf-8", newline="\n")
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
