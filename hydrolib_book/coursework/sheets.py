"""Read what a teacher keeps in a spreadsheet, and above all the class list."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from hydrolib_book.coursework import canvas
from hydrolib_io.errors import InputError
from hydrolib_io.reading.source import Options, Source
from hydrolib_io.reading.unpack import sheets_of

IDS = ("id", "id number", "student id", "username")
ADDRESSES = ("email address", "email", "e-mail")
NAMES = (
    *("name", "full name", "student"),
    *("first name", "firstname", "given name", "last name", "lastname", "surname"),
)
Rows = dict[int, dict[str, str]]  # by line number


def read_rows(path: Path, *, whole: bool = False) -> tuple[Rows, list[str]]:
    """Return the rows under the header that has a column of ids, and notes on the file.

    `whole` refuses a row that is longer than the header, in place of cutting it.
    """
    source = Source(path, Options())
    tables = list(_tables(source))
    headers = (
        (table, start)
        for headings in (IDS, ADDRESSES)
        for table in tables
        for start, cells in enumerate(table[:10], start=1)
        if set(headings) & {cell.casefold() for cell in cells}
    )
    table, start = next(headers, ([], 0))
    if not table:
        raise InputError(f"{path} has no column called id. Give it one, in its first row.")
    header, rows = table[start - 1], {}
    for line, cells in enumerate(table[start:], start=start + 1):
        if whole and any(cells[len(header) :]):
            raise InputError(
                f"{path}, line {line} has more cells than the header. "
                'Put a cell that holds a comma in quotes: "like, this".'
            )
        if any(cells):
            rows[line] = dict(zip(header, cells + [""] * len(header), strict=False))
    return rows, source.notes


def _tables(source: Source) -> Iterator[list[list[str]]]:
    """Yield each sheet as each separator would split it."""
    for text in sheets_of(source).values():
        for separator in "\t;,":
            rows = csv.reader(io.StringIO(text), delimiter=separator)
            try:
                yield [[cell.strip() for cell in row] for row in rows]
            except csv.Error:
                continue


def read_roster(path: Path, earlier: Sequence[Mapping] = ()) -> tuple[list[dict], list[str]]:
    """Return each student's `id`, `name`, and whole row as `listed`, and notes on the file.

    `earlier` holds the students of a class that is already set, whose ids must not change.
    """
    rows, notes = read_rows(path)
    known = {student["id"] for student in earlier}
    columns = _id_columns(next(iter(rows.values()), {}))
    for line, row in list(rows.items()):
        if not any(row[column] for column in columns) and _name(row) in ("", "Points Possible"):
            del rows[line]  # Canvas puts such rows in
        elif canvas.is_test_student(row) and row["ID"] not in known:
            del rows[line]
            notes.append(f"{path}, line {line} is Canvas's test student, who was left out.")
    if not rows:
        raise InputError(f"{path} lists no student. Put one in each row under the header.")
    # One column serves for all, since Moodle's import cannot mix them.
    column = max(columns, key=lambda heading: _fitness([r[heading] for r in rows.values()], known))
    if column != columns[0] and not known:
        notes.append(f'Not everyone has an entry under "{columns[0]}", so "{column}" is the id.')
    students = {}
    for line, row in rows.items():
        identity = row[column]
        if not identity or identity.casefold() in students:
            fault = f"the id {identity!r} comes again" if identity else f"{_name(row)} has no id"
            raise InputError(
                f"{path}, line {line}: {fault}. "
                f'Give each student an id of their own, under "{column}".'
            )
        students[identity.casefold()] = {"id": identity, "name": _name(row), "listed": row}
    return list(students.values()), notes


def _id_columns(row: Mapping[str, str]) -> list[str]:
    """Return the headings that could hold the ids, the best first."""
    headings = {heading.casefold(): heading for heading in row}
    return [headings[name] for name in (*IDS, *ADDRESSES) if name in headings]


def _fitness(cells: list[str], known: set[str]) -> tuple[int, bool]:
    """The column that a class already goes by is best, and next one that everyone has."""
    return len(known.intersection(cells)), all(cells)


def _name(row: Mapping[str, str]) -> str:
    cells = {heading.casefold(): cell for heading, cell in row.items()}
    return cells.get("full name") or " ".join(filter(None, map(cells.get, NAMES)))
