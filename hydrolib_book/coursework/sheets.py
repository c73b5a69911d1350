"""Read what a teacher keeps in a spreadsheet: the class list, and the marks given by hand."""

import csv
import io
import math
from collections.abc import Mapping
from pathlib import Path

from hydrolib_book.markup import defused
from hydrolib_io.errors import InputError
from hydrolib_io.files import write_whole
from hydrolib_io.reading.source import Options, Source
from hydrolib_io.reading.unpack import sheets_of

IDS = ("id", "id number", "student id", "username")
NAMES = ("name", "full name", "student", "first name", "given name", "last name", "surname")
MARKS_COLUMNS = ["id", "name", "exercise", "out of", "mark", "comment"]
Rows = dict[int, dict[str, str]]  # by line number


def read_rows(path: Path) -> tuple[Rows, list[str]]:
    """Return the rows under the header that has a column of ids, and notes on the file."""
    source = Source(path, Options())
    for text in sheets_of(source).values():
        for separator in "\t;,":
            table = csv.reader(io.StringIO(text), delimiter=separator)
            try:
                rows = {n: [cell.strip() for cell in row] for n, row in enumerate(table, start=1)}
            except csv.Error:
                continue
            for line, header in list(rows.items())[:10]:
                if set(IDS) & {name.casefold() for name in header}:
                    below = {n: row + [""] * len(header) for n, row in rows.items() if n > line}
                    found = {
                        n: dict(zip(header, r, strict=False)) for n, r in below.items() if any(r)
                    }
                    return found, source.notes
    raise InputError(f"{path} has no column called id. Give it one, in its first row.")


def read_roster(path: Path) -> tuple[list[dict], list[str]]:
    """Return each student's `id`, `name`, and whole row as `listed`, and notes on the file."""
    (rows, notes), students = read_rows(path), {}
    for line, listed in rows.items():
        row = {key.casefold(): value for key, value in listed.items()}
        identity = row[next(key for key in IDS if key in row)]
        name = row.get("full name") or " ".join(filter(None, map(row.get, NAMES)))
        if not identity and name in ("", "Points Possible"):  # Canvas puts such rows in
            continue
        if not identity or identity.casefold() in students:
            fault = f"the id {identity!r} comes again" if identity else f"{name} has no id"
            raise InputError(f"{path}, line {line}: {fault}. Give each student an id of their own.")
        students[identity.casefold()] = {"id": identity, "name": name, "listed": listed}
    if not students:
        raise InputError(f"{path} lists no student. Put one in each row under the header.")
    return list(students.values()), notes


class MarksSheet:
    """The teacher's marks for written answers. Rows are added to the file, and none is changed."""

    def __init__(self, path: Path, wanted: Mapping[tuple[str, int], tuple[str, float]]) -> None:
        """`wanted` holds a name and the points for each student's id and exercise."""
        self.path, self.wanted = path, wanted
        self.rows = read_rows(path)[0] if path.exists() else {}
        self.marks: dict[tuple[str, int], tuple[float | None, str]] = {}
        # A spreadsheet drops an id's leading zeros.
        keys = {(i.lstrip("0'"), str(n)): (i, n) for i, n in wanted}
        keys |= {(i, str(n)): (i, n) for i, n in wanted}
        for line, row in self.rows.items():
            if not {"id", "exercise", "mark"} <= set(row):
                raise InputError(f"{path} needs the columns id, exercise and mark. Put them back.")
            spellings = (row["id"], row["id"].lstrip("0'"))
            key = next(
                (keys[i, row["exercise"]] for i in spellings if (i, row["exercise"]) in keys), None
            )
            if key is None and not row["mark"]:
                continue
            if key is None or key in self.marks:
                fault = (
                    "comes twice" if key else "is no written exercise of a student in this class"
                )
                raise InputError(
                    f"{path}, line {line}: {row['id']}, {row['exercise']} {fault}. Correct it."
                )
            self.marks[key] = self._mark(line, row["mark"], wanted[key][1]), row.get("comment", "")

    def _mark(self, line: int, text: str, most: float) -> float | None:
        try:
            mark = float(text.replace(",", ".")) if text else None
        except ValueError:
            mark = math.nan
        if mark is not None and not 0 <= mark <= most:
            raise InputError(
                f"{self.path}, line {line}: give a mark from 0 to {most:g}, not {text!r}."
            )
        return mark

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
        start = old + b"\r\n" * (not old.endswith(b"\n")) if old else b"\xef\xbb\xbf"
        encoding = "utf-8" if old.decode(errors="ignore").encode() == old else "cp1252"
        if b"\0" in old:
            raise InputError(f"{self.path} needs new rows. Save it as CSV UTF-8, and mark again.")
        try:
            write_whole(self.path, start + text.getvalue().encode(encoding, errors="replace"))
        except OSError:
            raise InputError(f"{self.path} needs new rows. Close it, and mark again.") from None
