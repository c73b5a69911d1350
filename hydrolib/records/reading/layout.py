"""Bring a table into one shape: a row for each time of one site, with its date as text."""

import itertools
import re

import pandas as pd

from hydrolib.records.reading.dates import looks_like_date
from hydrolib.records.reading.numbers import is_missing, is_number
from hydrolib.records.reading.source import Source, some
from hydrolib.records.reading.table import Table
from hydrolib.records.reading.vocabulary import month_number, part_of, role_of

PROBED = 40  # cells of a column that are looked at to tell what it holds


def dated_rows(source: Source, table: Table) -> pd.Series:
    """Return each row's date as text, and leave only those rows' values in the table."""
    parts = _date_parts(source, table)
    _drop_footer(source, table, parts.get("date") or parts["year"])
    _keep_one_site(source, table, parts)
    months = {name: month for name in table.cells if (month := month_number(name))}
    if len(months) == 12 and "month" not in parts:
        return _unfold_months(source, table, parts, months)
    cells = table.cells
    table.cells = cells.drop(columns=list(parts.values()))
    if "date" in parts:
        text = cells[parts["date"]]
        if re.fullmatch(r"\d{10}(\d\d)?", text.iloc[0]):  # 199001310600
            text = text.str[:8] + " " + text.str[8:10] + ":" + text.str[10:].str.zfill(2)
    else:
        text = _whole(cells[parts["year"]])
        for part in itertools.takewhile(parts.__contains__, ("month", "day")):
            text = text + "-" + _whole(cells[parts[part]])
    if "time" in parts or "hour" in parts:
        minutes = cells[parts["minute"]] if "minute" in parts else None
        text = text + " " + _clock(cells[parts.get("time") or parts["hour"]], minutes)
    if "zone" in parts and ":" in text.iloc[0]:
        text = (text + " " + cells[parts["zone"]]).str.strip()
    return text


def find_column(source: Source, table: Table, asked: str) -> str:
    """Return the column with this name, in any case, or at this position counted from 1."""
    names = list(table.cells)
    for wanted in (asked, f"column {asked}"):
        if matches := [name for name in names if name.casefold() == str(wanted).casefold()]:
            return asked if asked in matches else matches[0]
    raise source.error(f"there is no column {asked!r}. Choose among: {some(names, 40)}.")


def probe(column: pd.Series) -> list[str]:
    """Return a spread of a column's cells that hold something."""
    distinct = pd.unique(column.to_numpy())
    return [cell for cell in distinct[:: 1 + len(distinct) // PROBED] if not is_missing(cell)]


def _mostly_dates(column: pd.Series) -> bool:
    cells = column[column != ""][:PROBED]
    return sum(map(looks_like_date, cells)) > len(cells) / 2


def _date_parts(source: Source, table: Table) -> dict[str, str]:
    """Name the columns that make up the date, and any that hold the site or the units."""
    cells = table.cells
    parts: dict[str, str] = {}
    for name in cells:
        if part := part_of(name):
            parts.setdefault(part, name)
    if "month" in parts and parts["month"].lower() == "mm" and "year" not in parts:
        del parts["month"]  # millimetres
    if source.options.date_column and source.wanted == "flow":
        parts["date"] = find_column(source, table, source.options.date_column)
    elif "date" in parts and not _mostly_dates(cells[parts["date"]]):
        del parts["date"]  # "data" is a date only in some languages
    if "date" not in parts:
        # A column headed time, day or month may hold the whole date.
        whole = [
            p
            for p in ("time", "day", "month")
            if p in parts
            and _mostly_dates(cells[parts[p]][:PROBED].where(lambda c: c.str.len() > 4, "x"))
        ]
        if whole:
            parts["date"] = parts.pop(whole[0])
        elif "year" not in parts:
            parts |= _unnamed_parts(source, table, set(parts.values()))
    if (
        "day" in parts
        and "month" not in parts
        and "date" not in parts
        and not any(map(month_number, cells))
    ):
        raise source.error("it has a year and a day, but no month. Add a column of dates.")
    if (
        "date" in parts
        and ":" in cells[parts["date"]].iloc[0]
        and not cells[parts["date"]].iloc[0].endswith("00:00:00")
    ):
        table.cells = cells.drop(columns=[parts.pop(p) for p in ("time", "hour") if p in parts])
    return parts


def _unnamed_parts(source: Source, table: Table, taken: set[str]) -> dict[str, str]:
    """Find the date by content: one column, or a year followed by a month, a day and an hour."""
    cells = table.cells
    names = [name for name in cells if name not in taken and _may_be_dates(name, cells[name])]
    dated = [name for name in names if _mostly_dates(cells[name])]
    if not dated:
        raise source.error(f"none of {some(cells)} holds dates. Choose one with --date-column.")
    # A gauge number can pass for an Excel date, so a date with punctuation comes first.
    first = min(
        dated,
        key=lambda name: (
            is_number(cell := cells[name].iloc[0]),
            len(cell) == 5 and cells[name].nunique() == 1,
        ),
    )
    after = names[names.index(first) + 1 :]
    if not re.fullmatch(r"\d{4}", cells[first].iloc[0]):
        timed = after and all(
            re.match(r"\d\d?:\d\d", cell) for cell in probe(cells[after[0]][:PROBED]) or [""]
        )
        return {"date": first} | ({"time": after[0]} if timed else {})
    parts, rows = {"year": first}, cells[cells[first].str.isdigit()]
    for (part, top), name in zip(
        {"month": 12, "day": 31, "hour": 24, "minute": 59}.items(), after[:-1], strict=False
    ):
        if not rows.duplicated(list(parts.values())).any():
            break  # the parts so far already tell the rows apart
        if not all((c.isdigit() and int(c) <= top) or month_number(c) for c in rows[name].unique()):
            break
        parts[part] = name
    if len(parts) == 1 and len(after) >= 12 and not table.has_header:
        raise source.error(
            "this may be years down and months across. Add a header that names the months."
        )
    return parts


def _may_be_dates(name: str, column: pd.Series) -> bool:
    """A flow can look like a year, so its heading rules it out. A column "t" of dates is not."""
    return role_of(name) is None or not any(map(is_number, column[:PROBED]))


def _drop_footer(source: Source, table: Table, key: str) -> None:
    """Drop repeated headers, and closing lines such as totals. Any other row must have a date."""
    cells = table.cells[table.cells[key] != key]
    end = len(cells)
    while end and not looks_like_date(cell := cells[key].iloc[end - 1]):
        others = cells.iloc[end - 1].drop(key)
        if re.fullmatch(r"\d[\w/.:-]*", cell) and any(map(is_number, others)):
            break  # a mistyped date, which is reported later
        end -= 1
    if end < len(cells):
        source.note(f"Lines from {cells.index[end]} on have no date, and were taken as a footer.")
    if end == 0:
        raise source.error(f"the column {key!r} holds no dates. Choose one with --date-column.")
    table.cells = cells[:end]


def _keep_one_site(source: Source, table: Table, parts: dict[str, str]) -> None:
    if "site" in parts:
        sites = table.cells[parts["site"]]
        if sites.nunique() <= max(1, len(sites) // 2):  # else it only numbers the rows
            chosen = source.choose_site([site for site in sites.unique() if site] or [""])
            table.cells = table.cells[sites.isin([chosen, ""])]
    elif source.options.site and source.site is None and source.wanted == "flow":
        raise source.error("it has no column of sites. Drop --site, or use --flow-column.")
    if "unit" in parts:
        stated = probe(table.cells[parts["unit"]])
        if len(stated) > 1:
            raise source.error(f"its rows have different units ({some(stated)}). Keep one kind.")
        table.units |= dict.fromkeys(table.cells, "".join(stated))


def _unfold_months(
    source: Source, table: Table, parts: dict[str, str], months: dict[str, int]
) -> pd.Series:
    """Turn years down and months across into one column, in calendar or water-year order."""
    cells, first = table.cells, next(iter(months.values()))
    labels = _whole(cells[parts.get("year") or parts["date"]])
    if not (valid := labels.str.fullmatch(r"\d{4}( ?[-/] ?\d{2,4})?")).all():
        raise source.error(
            f"{labels[~valid].iloc[0]!r} is not a year. Correct it.", labels.index[~valid][0]
        )
    years, spans = labels.str[:4].astype(int), labels.str.len().gt(4).any()
    if list(months.values()) != [(first + k - 1) % 12 + 1 for k in range(12)]:
        first = 1  # in no running order, so not a water year
    if first > 1 and not spans:
        label = source.options.year_label or ("end" if first > 6 else "start")
        years -= label == "end"
        source.note(
            f"Each year was taken to name the {label} of its water year (see --year-label)."
        )
    day = "-" + _whole(cells[parts["day"]]) if "day" in parts else ""
    pieces = [
        pd.DataFrame(
            {
                "date": (years + (month < first)).astype(str) + f"-{month}" + day,
                "value": cells[name],
            }
        )
        for name, month in months.items()
    ]
    rows = pd.concat(pieces)
    if "day" in parts:  # such a table has cells for 30 February
        rows = rows[
            pd.to_datetime(rows["date"], errors="coerce").notna() | ~rows["value"].map(is_missing)
        ]
    source.note("The table has years down and months across. Its other columns were left out.")
    table.cells, table.roles = rows[["value"]], {source.wanted: ["value"]}
    table.units["value"] = table.units.get(next(iter(months)), "")
    return rows["date"]


def _whole(cells: pd.Series) -> pd.Series:
    return cells.str.removesuffix(".0")


def _clock(hours: pd.Series, minutes: pd.Series | None) -> pd.Series:
    """Write a column of 6, 0600 or 06:00 as a time of day."""
    if hours.str.contains(":").any():
        return hours
    hours = _whole(hours)
    if hours.str.len().max() > 2:
        return hours.str.zfill(4).str[:2] + ":" + hours.str.zfill(4).str[2:]
    return hours + ":" + ("00" if minutes is None else _whole(minutes).str.zfill(2))
