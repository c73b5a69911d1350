"""Tell from a file's path who handed it in."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hydrolib_book.coursework import canvas

# What follows each of these is the name that the student gave the file, and proves nothing.
MOODLE = re.compile(r"(?P<name>.*?)_(?P<user>\d+)_assignsubmission_")
CANVAS = re.compile(r"(?P<name>[^_ ]*)_(?:LATE_)?(?P<user>\d+)_\d{3,}_")
CANVAS_ANONYMOUS = re.compile(r"(?:LATE_)?anon_(?:LATE_)?(?P<user>[^_ ]+)_(?:LATE_)?\d+_")


@dataclass(frozen=True)
class Sender:
    key: str  # the same for all files of one person
    ids: tuple[str, ...] = ()  # the students who it may be; none if the path does not say
    by_platform: bool = False  # or else by a name that anyone could have typed

    @property
    def student(self) -> str:
        return self.ids[0] if len(self.ids) == 1 else ""


def sender_of(path: str, students: Sequence[Mapping]) -> Sender:
    """Believe the platform's part of a path, and else the outermost part that names a student."""
    parts = path.split("/")
    for part in parts:
        if sender := _by_platform(part, students):
            return sender
    for depth, part in enumerate(parts):
        ids = tuple(student["id"] for student in students if _names(part, student))
        if len(ids) == 1:
            # Two folders may be two people's, although each holds a file with this name.
            return Sender("/".join([*parts[:depth], ids[0]]), ids)
        if ids:
            return Sender(path, ids)
    return Sender(path)


def _by_platform(part: str, students: Sequence[Mapping]) -> Sender | None:
    if found := MOODLE.match(part):
        ids = tuple(s["id"] for s in students if _same_name(found["name"], s["name"]))
        return Sender(f"Moodle {found['user']}", ids, by_platform=True)
    if found := CANVAS_ANONYMOUS.match(part):
        return Sender(f"Canvas {found['user']}", by_platform=True)
    if found := CANVAS.match(part):
        named = [s["id"] for s in students if _same_name(found["name"], s["name"])]
        numbered = [s["id"] for s in students if _is_canvas_user(found["user"], s)]
        ids = tuple([i for i in numbered if i in named] or numbered + named)
        # A folder for the whole class can have a name of this form by chance.
        if ids or part.endswith((".ipynb", ".zip")):
            return Sender(f"Canvas {found['name']} {found['user']}", ids, by_platform=True)
    return None


def _is_canvas_user(number: str, student: Mapping) -> bool:
    """In a roster from elsewhere, a short id could equal Canvas's number by chance."""
    return number == student["id"] and (len(number) > 3 or bool(canvas.columns(student["listed"])))


def _same_name(written: str, name: str) -> bool:
    """Platforms may put the last name first, and drop spaces and punctuation."""
    words = _words(name)
    turns = ("".join(words[k:] + words[:k]) for k in range(len(words)))
    return "".join(_words(written)) in turns


def _names(part: str, student: Mapping) -> bool:
    """Whether the name of a file or folder holds a student's id or name."""
    words = _words(part.removesuffix(".ipynb").removesuffix(".zip"))
    for label in (_words(student["id"]), _words(student["name"])):
        text = " ".join(label)
        if re.fullmatch(r"\d{0,2}", text):  # "(1)" is no id
            continue
        if re.fullmatch(r"\d{3}", text):  # nor is the number of "Hydrology 101"
            if words == label:
                return True
        elif f" {text} " in f" {' '.join(words)} ":
            return True
    return False


def _words(text: str) -> list[str]:
    """Split a text, without its case and accents, which zips and platforms change."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
