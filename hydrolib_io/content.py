"""Where the code, and the book's sources and data, live."""

from pathlib import Path

CODE = Path(__file__).resolve().parents[1]  # the folder that holds the three packages

# A wheel carries the sources inside a package; a checkout keeps them beside it.
_PACKED = CODE / "hydrolib_io" / "_content"
CONTENT = _PACKED if _PACKED.is_dir() else CODE
