"""Join dated blocks into one table: a row for each time of one site, a column for each quantity."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hydrolib_io.reading.blocks import Block
from hydrolib_io.reading.dating import DATE, LABELS, PROBED, dated
from hydrolib_io.reading.grid import Grid
from hydrolib_io.reading.numbers import is_missing
from hydrolib_io.reading.sites import choose_site, one_site
from hydrolib_io.reading.source import Source, some
from hydrolib_io.reading.vocabulary import decoded, part_of, role_of, says


@dataclass
class Table:
    """Cells as text, indexed by line number. A cell is NaN if its row is of another quantity."""

    dates: pd.Series
    cells: pd.DataFrame
    meanings: dict[str, str]  # each column's heading, with codes and row labels in plain words
    units: dict[str, str]  # by column, where a row or a column of units gives them
    preamble: list[str]
    form: dict[str, Any]
    separator: str


def long_form(source: Source, blocks: list[Block], grid: Grid) -> Table:
    spelt = {name.casefold(): name for block in blocks[1:] for name in block.cells}
    for block in blocks:  # a heading may change its case from sheet to sheet
        if (
            len(blocks) > 1
            and len({name.casefold() for name in block.cells}) == block.cells.shape[1]
        ):
            block.cells = block.cells.rename(columns=lambda name: spelt.get(name.casefold(), name))
    cells = pd.concat([dated(source, block, spaced=grid.separator == " ") for block in blocks])
    preamble = [line for block in blocks for line in block.preamble]
    units = {name: unit for block in blocks for name, unit in block.units.items()}
    if any(units[name] != unit for block in blocks for name, unit in block.units.items()):
        raise source.error("its blocks have different rows of units. Convert them to one.")
    labels = {part_of(name): name for name in reversed(list(cells)) if part_of(name) in LABELS}
    if site := re.search(grid.form.get("site", "(?!)"), "\n".join(preamble)):
        choose_site(source, [site[1]])
    if "site" in labels and _is_measured(cells[labels["site"]]):
        del labels["site"]  # "Gauge" can head the gauge's flow
    if "site" in labels:
        cells = cells[one_site(source, cells[labels["site"]], cells[DATE]).to_numpy()]
    elif source.options.site and source.site is None and source.wanted == "flow":
        raise source.error("it has no column of sites. Drop --site, or use --flow-column.")
    if len(blocks) > 1:
        cells = cells.dropna(axis="columns", how="all")
    if "version" in labels:
        cells = _latest_version(source, cells, labels["version"])
    best, fallback = grid.form.get("merge", (None, None))
    if best in cells:
        cells[fallback] = cells.pop(best).pipe(
            lambda c: c.mask(c.str.startswith("-999"), cells[fallback])
        )
        source.note(f"{best} values were used, and the {fallback} ones where there are none.")
    kept = cells.drop(columns=[DATE, *labels.values()], errors="ignore")
    meanings = {name: decoded(name, grid.form) for name in kept}
    table = Table(cells[DATE], kept, meanings, units, preamble, grid.form, grid.separator)
    _part_quantities(source, table, {part: cells[n] for part, n in labels.items() if n in cells})
    return table


def probe(column: pd.Series) -> list[str]:
    """Return a spread of a column's cells that hold something."""
    distinct = pd.unique(column.to_numpy())
    spread = distinct[:: 1 + len(distinct) // PROBED]
    return [cell for cell in spread if isinstance(cell, str) and not is_missing(cell)]


def _is_measured(column: pd.Series) -> bool:
    cells = probe(column)
    return len(cells) > 9 and sum(bool(re.fullmatch(r"\d+[.,]\d+", c)) for c in cells) > 5


def _latest_version(source: Source, cells: pd.DataFrame, column: str) -> pd.DataFrame:
    version = pd.to_numeric(cells[column], errors="coerce").fillna(0).to_numpy()
    older = version < pd.Series(version).groupby(cells[DATE].to_numpy()).transform("max").to_numpy()
    if older.any():
        source.note(
            f"Values that come again with a higher {column} were left out: {older.sum():,}."
        )
    return cells[~older]


def _part_quantities(source: Source, table: Table, labels: dict[Any, pd.Series]) -> None:
    """Where labels say what each row measures, give each quantity a column of its own."""
    kinds = [labels[part].fillna("") for part in ("parameter", "statistic") if part in labels]
    general = [name for name in table.cells if says(name, "values") or says(name, "means")]
    own = dict.fromkeys(general or table.cells, True)
    if kinds and general:
        name, kind = general[0], sum((" " + k for k in kinds[1:]), kinds[0])
        values, heading, own = table.cells.pop(name), table.meanings.pop(name), {}
        meant = {k: f"{decoded(k, table.form)} {heading}" for k in kind.unique()}
        for k in sorted(meant, key=lambda k: role_of(meant[k]) != source.wanted):
            column = f"{name}: {k}" if own else name
            table.cells[column], own[column] = values.where(kind == k), kind == k
            table.meanings[column], table.units[column] = meant[k], table.units.get(name, "")
    for column, rows in own.items() if "unit" in labels else ():
        if len(stated := probe(labels["unit"].where(rows & (labels["unit"] != "")))) > 1:
            raise source.error(f"its rows have different units ({some(stated)}). Keep one kind.")
        table.units[column] = "".join(stated)
