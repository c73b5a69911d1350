"""The teacher's own marks: those for writing, and the points that replace an exercise's."""

import csv
import io
import json
import math
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from hydrolib_book.coursework.register import Register
from hydrolib_book.coursework.sheets import read_rows
from hydrolib_book.markup import defused, listing
from hydrolib_io.errors import InputError
from hydrolib_io.files import write_whole

SHEET = "marks.csv"
MARKS_COLUMNS = ["id", "name", "exercise", "out of", "mark", "comment"]
KEPT = "adjusted.json"
KEPT_VERSION = 1
OTHER_MARKS = "To set an exercise's whole points, use --adjust."


class Adjustment(NamedTuple):
    points: float
    comment: str


Adjustments = dict[tuple[str, int], Adjustment]  # by a student's id and an exercise


def read_adjustments(path: Path, register: Register) -> Adjustments:
    ids = [student["id"] for student in register["students"]]
    most = {str(e["number"]): sum(e["points"]) for e in register["exercises"]}
    found: Adjustments = {}
    for line, cells in read_rows(path, whole=True)[0].items():
        row, where = {name.casefold(): cell for name, cell in cells.items()}, f"{path}, line {line}"
        if not {"id", "exercise", "points"} <= set(row):
            raise InputError(f"{path} needs the header id,exercise,points,comment. Give it that.")
        identity, number = _student(row["id"], ids), row["exercise"]
        if identity is None:
            raise InputError(
                f"{where}: no student has the id {row['id']!r}. Take it from grades.csv."
            )
        if number not in most:
            raise InputError(
                f"{where}: exercise {number!r} was not set. The class has {listing(most)}."
            )
        if (identity, int(number)) in found:
            raise InputError(f"{where}: {identity}, {number} comes twice. Keep one of the rows.")
        points = _number(row["points"])
        if not 0 <= points <= round(most[number], 9):
            raise InputError(
                f"{where}: give points from 0 to {most[number]:g}, not {row['points']!r}."
            )
        found[identity, int(number)] = Adjustment(points, row.get("comment", ""))
    return found


def keep_adjustments(adjustments: Adjustments, register: Register, marks: Path) -> None:
    """Save them in the folder of marks, so that marking again needs no --adjust."""
    kept = {
        "format_version": KEPT_VERSION,
        "class": _class_code(register),
        "adjustments": [[*key, *adjustment] for key, adjustment in adjustments.items()],
    }
    (marks / KEPT).write_text(json.dumps(kept, indent=1, ensure_ascii=False), encoding="utf-8")


def kept_adjustments(register: Register, marks: Path) -> Adjustments:
    path = marks / KEPT
    if not path.exists():
        return {}
    try:
        kept = json.loads(path.read_text(encoding="utf-8"))
        if kept["format_version"] > KEPT_VERSION:
            raise InputError(f"{path} comes from a later hydrolib-book. Upgrade to use it.")
        if kept["class"] != _class_code(register):
            raise InputError(f"{marks} holds the marks of another assignment. Change --out.")
        return {(i, n): Adjustment(*rest) for i, n, *rest in kept["adjustments"]}
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged. Remove it, and give --adjust again.") from None


def _class_code(register: Register) -> str:
    return register["students"][0]["token"]  # a late student does not change it


def _student(text: str, ids: Collection[str]) -> str | None:
    """Return the id that a cell means. A spreadsheet drops an id's leading zeros."""
    if text in ids:
        return text
    alike = [i for i in ids if i.lstrip("0'").casefold() == text.lstrip("0'").casefold()]
    return alike[0] if text and len(alike) == 1 else None


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


class MarksSheet:
    """The teacher's marks for written answers. Rows are added to the file, and none is changed."""

    def __init__(self, path: Path, wanted: Mapping[tuple[str, int], tuple[str, float]]) -> None:
        """`wanted` holds a name and the points for each student's id and exercise."""
        self.path, self.wanted = path, wanted
        self.rows = read_rows(path)[0] if path.exists() else {}
        self.marks: dict[tuple[str, int], tuple[float | None, str]] = {}
        ids = {identity for identity, _ in wanted}
        keys: dict[tuple[str | None, str], tuple[str, int]]
        keys = {(identity, str(number)): (identity, number) for identity, number in wanted}
        for line, row in self.rows.items():
            if not {"id", "exercise", "mark"} <= set(row):
                raise InputError(f"{path} needs the columns id, exercise and mark. Put them back.")
            key = keys.get((_student(row["id"], ids), row["exercise"]))
            if key is None and not row["mark"]:
                continue
            named = f"{path}, line {line}: {row['id']}, {row['exercise']}"
            if key is None:
                raise InputError(
                    f"{named} is no written exercise of a student in this class. Correct it. "
                    f"{OTHER_MARKS}"
                )
            if key in self.marks:
                raise InputError(f"{named} comes twice. Correct it.")
            self.marks[key] = self._mark(line, row["mark"], wanted[key][1]), row.get("comment", "")

    def _mark(self, line: int, text: str, most: float) -> float | None:
        if not text:
            return None
        if not 0 <= _number(text) <= most:
            raise InputError(
                f"{self.path}, line {line}: give a mark from 0 to {most:g}, not {text!r}. "
                f"{OTHER_MARKS}"
            )
        return _number(text)

    def add_missing_rows(self) -> None:
        new = [
            dict(zip(MARKS_COLUMNS, map(defused, (i, name, n, f"{most:g}")), strict=False))
            for (i, n), (name, most) in sorted(self.wanted.items(), key=lambda item: item[0][1])
            if (i, n) not in self.marks
        ]
        if not new:
            return
        old = self.path.read_bytes() if self.rows else b""
        header = next(iter(self.rows.values()), MARKS_COLUMNS)
        separator = max(",;\t", key=lambda mark: old.partition(b"\n")[0].count(mark.encode()))
        writer = csv.DictWriter(
            text := io.StringIO(), header, delimiter=separator, extrasaction="ignore"
        )
        writer.writerows([] if old else [{name: name for name in header}])
        writer.writerows(new)
        # The mark at the start tells Excel that the names are in UTF-8.
        start = old or b"\xef\xbb\xbf"
        if old and not old.endswith(b"\n"):
            start += b"\r\n"
        encoding = "utf-8" if old.decode(errors="ignore").encode() == old else "cp1252"
        if b"\0" in old:
            raise InputError(f"{self.path} needs new rows. Save it as CSV UTF-8, and mark again.")
        try:
            write_whole(self.path, start + text.getvalue().encode(encoding, errors="replace"))
        except OSError:
            raise InputError(f"{self.path} needs new rows. Close it, and mark again.") from None
