"""Decide which columns hold the flow, the rain and the temperature."""

import re

from hydrolib.records.reading.layout import find_column, probe
from hydrolib.records.reading.numbers import is_number
from hydrolib.records.reading.source import Source, some
from hydrolib.records.reading.table import Table
from hydrolib.records.reading.vocabulary import part_of, role_of, tokens

GENERAL_NAMES = {"value", "values", "valor", "valeur", "wert"}


def choose_columns(source: Source, table: Table) -> dict[str, str]:
    """Return the column for each role and further input. `tmax` and `tmin` may stand for `temp`."""
    contents = {name: probe(column) for name, column in table.cells.items()}
    numeric = [name for name, cells in contents.items() if _holds_numbers(name, cells)]
    roles = ["flow", "precip", "temp"] if source.wanted == "flow" else ["precip", "temp"]
    asked = {role: getattr(source.options, f"{role}_column") for role in roles}
    chosen = {
        role: find_column(source, table, name)
        for role, name in asked.items()
        if name not in (None, "none")
    }
    for name in source.options.inputs if source.wanted == "flow" else ():
        column = find_column(source, table, name)
        if name in (*roles, "tmax", "tmin") or column in chosen.values():
            raise source.error(f"{name!r} is read already, and is no further input. Leave it out.")
        chosen[name] = column
    free = [name for name in numeric if name not in chosen.values()]

    def candidates(role: str) -> list[str]:
        if table.roles:
            return [name for name in table.roles.get(role, []) if name in free]
        return [name for name in free if role_of(name) == role]

    for role in (role for role in roles if asked[role] is None):
        found = candidates(role)
        if not found and role == source.wanted and not table.roles:
            found = _unnamed(source, table, free)
        if len(found) > 1:
            skip = "" if role == source.wanted else ", or none"
            raise source.error(
                f"several columns could be the {role}: {some(found, 40)}. "
                f"Choose one with --{role}-column NAME{skip}."
            )
        if found:
            chosen[role] = found[0]
    if source.wanted not in chosen:
        raise source.error(
            f"found no {source.wanted} values among the columns "
            f"{some(table.cells, 40) or '(none)'}. "
            f"Choose one with --{source.wanted}-column."
        )
    extremes = {role: found[0] for role in ("tmax", "tmin") if len(found := candidates(role)) == 1}
    if "temp" not in chosen and asked["temp"] is None and len(extremes) == 2:
        chosen |= extremes
    if table.separator == " ":
        _refuse_short_rows(source, table, numeric)
    return chosen


def _holds_numbers(name: str, cells: list[str]) -> bool:
    """Under a known heading one digit is enough, so that the bad cells get reported."""
    if role_of(name) in ("flow", "precip"):
        return any(re.match(r"\W?\d", cell) for cell in cells)
    return sum(map(is_number, cells)) > len(cells) / 2


def _unnamed(source: Source, table: Table, free: list[str]) -> list[str]:
    """Fall back on the numeric columns that are not known to be something else."""
    if any(role_of(name) == source.wanted for name in table.cells):
        empty = next(name for name in table.cells if role_of(name) == source.wanted)
        raise source.error(
            f"the column {empty!r} holds no numbers. Check the export, or choose another with "
            f"--{source.wanted}-column."
        )
    unknown = [name for name in free if role_of(name) is None and part_of(name) is None]
    found = [name for name in unknown if GENERAL_NAMES.intersection(tokens(name))] or unknown
    if len(found) > 1:
        found = [name for name in found if not _numbers_the_rows(table, name)]
    if len(found) == 1 and table.has_header:
        source.note(f"No column is named as {source.wanted}, so {found[0]!r} was taken.")
    return found


def _numbers_the_rows(table: Table, name: str) -> bool:
    cells = list(table.cells[name][:50])
    return any(cells == [str(first + k) for k in range(len(cells))] for first in (0, 1))


def _refuse_short_rows(source: Source, table: Table, numeric: list[str]) -> None:
    """Between spaces an empty cell leaves no trace, and the values after it slip to the left."""
    filled = table.cells[numeric].ne("")
    short = filled.any(axis=1) & ~filled.all(axis=1)
    if short.any():
        raise source.error(
            "this row has fewer values than the others, and spaces do not show which is missing. "
            "Write NA in its place.",
            short.index[short][0],
        )
