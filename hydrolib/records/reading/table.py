"""Find the table in a file's lines: its separator, its header, and where its data start."""

import csv
import io
import itertools
import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hydrolib.records.reading.dates import CLOCK, NAMED_DATE, looks_like_date
from hydrolib.records.reading.numbers import is_missing, is_number
from hydrolib.records.reading.source import MOST_CELLS, MOST_STEPS, Source
from hydrolib.records.reading.vocabulary import month_number, part_of, role_of

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
COMMENT_MARKS = ("#", "%", "//", "!", '"#')
SAMPLE = 400  # lines, not counting comments and blank ones
LONGEST_LINE = 100_000
# In space-separated text, a quoted cell, a date with its time, or a name with its unit is one cell.
SPACED_CELL = re.compile(
    rf'"([^"]*)"|((?:{NAMED_DATE}|\S+)(?: +(?:{CLOCK})(?!\S))?(?: ?[(\[][^)\]]{{0,40}}[)\]])?)',
    re.I,
)


@dataclass
class Table:
    """Cells as text, indexed by line number."""

    cells: pd.DataFrame
    separator: str
    preamble: list[str]
    has_header: bool
    units: dict[str, str] = field(default_factory=dict)  # by column
    roles: dict[str, list[str]] = field(default_factory=dict)  # set by a known format


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or bare for quoted, bare in SPACED_CELL.findall(line)]
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    ]


def read_table(source: Source, lines: list[str]) -> Table:
    if len(lines) > 2 * MOST_STEPS or max(map(len, lines)) > LONGEST_LINE:
        raise source.error(
            f"it has over {2 * MOST_STEPS:,} lines, or a line of over {LONGEST_LINE:,} characters. "
            "Give a table with one row for each time."
        )
    sampled = list(itertools.islice((i for i, line in enumerate(lines) if _counts(line)), SAMPLE))
    dated = {s: [i for i in sampled if _is_data(split(lines[i], s))] for s in SEPARATORS}
    # Of two separators that both find dates, the one that finds them further left is right.
    separator = max(dated, key=lambda s: (len(dated[s]), -_date_position(lines, dated[s], s)))
    if not dated[separator]:
        first = sampled[min(1, len(sampled) - 1)] if sampled else 0
        raise source.error(
            f"found no rows with a date and a value; this line reads {lines[first][:60]!r}. "
            "Give a table with dates such as 1990-01-31, or years, beside the values.",
            first + 1,
        )
    header, start = _find_header(lines, dated[separator], separator)
    # A first row with a bad value is still data, and must be reported as such.
    shape = _shape(lines[start], separator)
    for line in reversed([i for i in sampled if (-1 if header is None else header) < i < start]):
        if _shape(lines[line], separator) != shape:
            break
        start = line
    cells = _cells(source, lines, start, separator)
    if source.format == "text table":
        source.format += f", separated by {SEPARATORS[separator]}"
    if header is None:
        _refuse_lost_row(source, lines, [i for i in sampled if i < start][-1:], separator)
        cells = cells.loc[:, cells.ne("").any()].rename(columns=lambda j: f"column {j + 1}")
        return Table(cells, separator, lines[:start], has_header=False)

    between = [i for i in sampled if header < i < start]
    _refuse_lost_row(source, lines, between, separator)
    names = _names(lines[header], separator, split(lines[start], separator))
    table = Table(_named(source, cells, names), separator, lines[:header], has_header=True)
    for line in between:
        row = split(lines[line], separator)
        # With spaces, the date's empty unit leaves no cell, so units line up from the right.
        table.units |= dict(
            zip(names[-len(row) :] if separator == " " else names, row, strict=False)
        )
    return table


def _counts(line: str) -> bool:
    """Whether a line is neither blank nor a comment."""
    return bool(line.strip(' \t,;|"')) and not line.lstrip().startswith(COMMENT_MARKS)


def _date_position(lines: list[str], dated: list[int], separator: str) -> int:
    return (_shape(lines[dated[-1]], separator)[1] or 0) if dated else 0


def _shape(line: str, separator: str) -> tuple[int, int | None]:
    """Return a row's number of cells, and the position of its date."""
    row = split(line, separator)
    return len(row), next((j for j, cell in enumerate(row) if looks_like_date(cell)), None)


def _is_data(row: list[str]) -> bool:
    position = next((j for j, cell in enumerate(row[:12]) if looks_like_date(cell)), None)
    if position is None or len(row) < 2:
        return False
    rest = row[:position] + row[position + 1 :]
    return any(map(is_number, rest)) or all(map(is_missing, rest))


def _header_cells(line: str, separator: str) -> list[str]:
    return split(re.sub(r"^\s*(?:[#%!]|//)+ *", "", line), separator)


def _known_names(row: list[str]) -> int:
    if any(map(is_number, row)) or sum(map(bool, row)) < 1 or len(row) < 2:
        return 0
    return sum(bool(part_of(cell) or role_of(cell) or month_number(cell)) for cell in row)


def _find_header(lines: list[str], dated: list[int], separator: str) -> tuple[int | None, int]:
    """Return the lines of the header and of the first data. A title can look like either."""
    starts = [line for before, line in zip([-9, *dated], dated, strict=False) if line - before > 1]
    for start in starts[:5]:
        width = len(split(lines[start], separator))
        above = [i for i in range(max(0, start - 12), start) if lines[i].strip(" \t,;|")][-4:]
        rows = {i: _header_cells(lines[i], separator) for i in above}
        if separator == " ":  # any title splits into many words
            rows = {i: _names(lines[i], " ", split(lines[start], " ")) for i in above}
            rows = {i: row for i, row in rows.items() if len(row) == width or _is_heading(row)}
        known = {
            i: _known_names(row) for i, row in rows.items() if _counts(lines[i]) or _is_heading(row)
        }
        if any(known.values()):
            return max(known, key=lambda i: (known[i], sum(map(bool, rows[i])), -i)), start
    start = dated[0]
    above = [i for i in range(start) if _counts(lines[i])][-2:]
    for line in above:
        row = split(lines[line], separator)
        if (
            sum(map(bool, row)) >= 2
            and len(row) == len(split(lines[start], separator))
            and not any(map(is_number, row))
        ):
            return line, start
    return None, start


def _is_heading(row: list[str]) -> bool:
    return bool(row) and part_of(row[0]) is not None and _known_names(row) >= 1


def _names(line: str, separator: str, first_row: list[str]) -> list[str]:
    names = _header_cells(line, separator)
    if separator == " " and len(names) != len(first_row):
        wide = re.split(r"\s{2,}|\t", line.lstrip("#% ").strip())
        joined = [
            name for name in names if part_of(name) != "time"
        ]  # a date and its time are one cell
        names = next((option for option in (wide, joined) if len(option) == len(first_row)), names)
    elif (
        len(names) == len(first_row) - 1
        and first_row[0].isdigit()
        and part_of(names[0])
        and looks_like_date(first_row[1])
        and not looks_like_date(first_row[0])
    ):
        names = ["", *names]  # R writes row numbers with no heading
    names = [name or f"column {j + 1}" for j, name in enumerate(names)]
    return [name if name not in names[:j] else f"{name} #{j + 1}" for j, name in enumerate(names)]


def _refuse_lost_row(source: Source, lines: list[str], above: list[int], separator: str) -> None:
    """A first row with a mistyped date must not pass for a title or a row of units."""
    for line in above:
        row = split(lines[line], separator)
        if row[0][:1].isdigit() and any(map(is_number, row[1:])):
            raise source.error(f"{row[0]!r} is not a date. Write it as 1990-01-31.", line + 1)


def _cells(source: Source, lines: list[str], start: int, separator: str) -> pd.DataFrame:
    numbers = [i for i in range(start, len(lines)) if lines[i][:1].isalnum() or _counts(lines[i])]
    body = [lines[i] for i in numbers]
    if separator == " ":
        body = ["\t".join(split(line, " ")) for line in body]
    between = "\t" if separator == " " else separator
    width = 1 + max(line.count(between) for line in body)
    if width * len(body) > MOST_CELLS:
        raise source.error(
            f"it has over {MOST_CELLS:,} cells. Keep only the columns that you need."
        )
    if '"' in (text := "\n".join(body)):  # an odd quotation mark would swallow the lines after it
        text = "\n".join(line.replace('"', "") if line.count('"') % 2 else line for line in body)
    try:
        cells = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=between,
            names=range(width),
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        ).set_axis(np.add(numbers, 1))
    except ValueError:
        raise source.error("its quotation marks do not pair up. Remove the stray ones.") from None
    stripped = {j: list(map(str.strip, column.to_numpy())) for j, column in cells.items()}
    return pd.DataFrame(stripped, index=cells.index, dtype=object)


def _named(source: Source, cells: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Put the header on the cells. A number beyond its last name means that a row has slipped."""
    for position in cells.columns[len(names) :]:
        extra = cells[position][cells[position] != ""]
        slipped = extra[
            extra.map(is_number).astype(bool) & cells[0][extra.index].str[:1].str.isdigit()
        ]
        if len(slipped):
            raise source.error(
                f"this row has more values than the header has names ({len(names)}). Name every "
                "column, and quote any number that holds the separator.",
                slipped.index[0],
            )
    return cells.reindex(columns=range(len(names)), fill_value="").set_axis(names, axis="columns")
