"""answers/class.json: a class's secret, its exercises, and each student's river and key."""

import json
from pathlib import Path
from typing import Any

from hydrolib_io.errors import InputError

REGISTER = Path("answers", "class.json")
SOURCES = Path("answers", "source")  # the chapter's exercises and audit, as they were set
VERSION = 2
Register = dict[str, Any]


def write_register(register: Register, folder: Path) -> None:
    text = json.dumps(register, indent=1, ensure_ascii=False)
    (folder / REGISTER).write_text(text, encoding="utf-8")


def read_register(folder: Path) -> Register:
    path = folder / REGISTER
    if not path.is_file():
        raise InputError(
            f"{folder} has no {REGISTER.as_posix()}. Give the folder that `hydrolib assignment` "
            "wrote. One from version 0.1 is marked by hand, from answers/answers.csv."
        )
    try:
        register = json.loads(path.read_text(encoding="utf-8"))
        later = register["format_version"] > VERSION
        whole = later or {"secret", "settings", "exercises", "students"} <= set(register)
    except (OSError, ValueError, KeyError, TypeError):
        later = whole = False
    if later:
        raise InputError(f"{path} comes from a later hydrolib-book. Upgrade to use it.")
    if not whole:
        raise InputError(f"{path} is damaged. Put it back from your copy of the folder.")
    return register
