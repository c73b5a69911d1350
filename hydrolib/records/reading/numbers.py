"""Read cells as numbers, with either decimal mark and any thousands separator."""

import re

import numpy as np
import pandas as pd

from hydrolib.records.reading.source import Source

USGS_REASONS = "ice eqp ssn bkw dis rat mnt fld dry pr tst"  # for a missing value
MISSING_WORDS = {
    "",
    *f"na n/a n.a. #n/a #na nan <na> null none nd n.d. missing m s/d {USGS_REASONS}".split(),
    *("-", "--", "---", "—", ".", "?", "*", "**", "***"),
}
MISSING_CODES = [-(10**digits - tail) for digits in range(2, 8) for tail in (1, 0.1, 0.01)]
LOOKS_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,' ]*(?:[eE][+-]?\d+)?")


def _pattern(decimal: str, group: str) -> re.Pattern:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}' ]\d{{2,3}})*[{group}' ]\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    )


SPELLINGS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_number(cell: str) -> bool:
    return bool(LOOKS_NUMERIC.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_WORDS


def read_numbers(source: Source, cells: dict[str, pd.Series], separator: str) -> pd.DataFrame:
    """Return the columns, named by role, as floats. Missing words and codes become NaN."""
    # A long record repeats its values, so each spelling is read once.
    spelt = {
        role: [c for c in column.unique() if not is_missing(c)] for role, column in cells.items()
    }
    values = {}
    for role, column in cells.items():
        others = [cell for other in spelt if other != role for cell in spelt[other][:2000]]
        words = {"T": 0.0, "Trace": 0.0} if role == "precip" else {"ZFL": 0.0}  # zero flow
        own = [cell for cell in spelt[role] if cell not in words]
        mark = _decimal_mark(source, column, own, others, separator)
        cleaning = str.maketrans({",": None, ".": None, "'": None, " ": None} | {mark: "."})
        numbers = column.map(words | {c: float(c.translate(cleaning)) for c in own}).astype(float)
        if (huge := numbers.abs() > 1e15).any():
            line = numbers.index[huge][0]
            raise source.error(
                f"{column[huge].iloc[0]!r} is too large. Correct it, or blank it.", line
            )
        coded = numbers.round(2).isin(np.round(MISSING_CODES, 2))
        if coded.any():
            codes = ", ".join(f"{code:g}" for code in numbers[coded].unique())
            source.note(f"Missing codes ({codes}) became gaps in {role}: {coded.sum():,}.")
        if len(own) < len(spelt[role]):
            source.note(f"Marks for a trace or for no flow were read as 0 in {role}.")
        values[role] = numbers.mask(coded).to_numpy()
    return pd.DataFrame(values, index=column.index)


def _decimal_mark(
    source: Source, column: pd.Series, own: list[str], others: list[str], separator: str
) -> str:
    """Find the mark under which every cell is a number. 1,234 and 1.234 can be either."""
    marks = [source.options.decimal] if source.options.decimal else list(SPELLINGS)
    wrong = {mark: [c for c in own if not SPELLINGS[mark].fullmatch(c)] for mark in marks}
    possible = [mark for mark in marks if not wrong[mark]]
    if not possible:
        cell = min(wrong.values(), key=len)[0]
        raise source.error(
            f"{cell!r} in the column {column.name!r} is not a number like the others. "
            "Correct it, or leave the cell empty for a gap.",
            column.index[column == cell][0],
        )
    marked = [cell for cell in own if "." in cell or "," in cell]
    if len(possible) == 1 or not marked:
        return possible[0]
    agreed = [m for m in marks if all(SPELLINGS[m].fullmatch(c) for c in others if is_number(c))]
    if len(agreed) == 1:
        return agreed[0]

    mark = "." if "." in marked[0] else ","
    # 987 beside 1.234 looks like thousands; 4.683 beside 2.204 looks like decimals.
    hundreds = any(re.fullmatch(r"\d{3}", cell) for cell in own)
    if mark == "." and (
        source.format.startswith(("xlsx", "DataFrame")) or (not hundreds and separator != ";")
    ):
        return "."
    if not hundreds and separator == ";":
        source.note(
            f"{marked[0]} was read with a decimal {mark!r}, not as thousands (see --decimal)."
        )
        return mark
    if hundreds and mark == separator == ",":
        source.note(f"The comma in {marked[0]} was read as a thousands separator (see --decimal).")
        return "."
    raise source.error(
        f"{marked[0]!r} could have a decimal mark or a thousands separator. "
        "Say which mark is the decimal, with --decimal . or --decimal ,",
        column.index[column == marked[0]][0],
    )
