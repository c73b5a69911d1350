"""Where kept results lie, and the note of what they were made from."""

import json
from pathlib import Path
from typing import Any

from hydrolib_book.folders import versions
from hydrolib_io.content import CONTENT
from hydrolib_io.files import write_whole

RESULTS = CONTENT / "data" / "results"
FORMAT_VERSION = 1
RIVERS_VARIABLE = "HYDROLIB_RIVERS"  # names a build's own file of the rivers' outcomes
KEEPING_VARIABLE = "HYDROLIB_KEEPING"  # set while the results are replaced, and so not checked
AGAIN = "If the change is meant, run `hydrolib keep`, and read the pages again."


def write_origin(folder: Path, command: str, inputs: dict[str, Any]) -> None:
    """`inputs` holds the digest of each record and source that the folder's results rest on."""
    origin = {"format_version": FORMAT_VERSION, "command": command, "versions": versions()}
    write_whole(folder / "origin.json", json.dumps(origin | {"inputs": inputs}, indent=1) + "\n")
