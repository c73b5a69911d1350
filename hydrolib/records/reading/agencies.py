"""What is special about each agency's files. The general table reader does the rest."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from hydrolib.records.reading.source import Source
from hydrolib.records.reading.table import Table


@dataclass(frozen=True)
class Agency:
    name: str
    sign: str  # a pattern that some line near the top matches
    mend: Callable[[Source, list[str]], list[str]] | None = None  # must keep each line's number
    label: Callable[[Source, Table], None] | None = None  # sets the table's roles and units


def recognise(lines: list[str]) -> Agency | None:
    top = "\n".join(line[:3000] for line in lines[:2000])
    return next((agency for agency in AGENCIES if re.search(agency.sign, top, re.M | re.I)), None)


def _one_usgs_site(source: Source, lines: list[str]) -> list[str]:
    """Keep one site's block. Each block has its own header, and may have its own columns."""
    headers = [i for i, line in enumerate(lines) if line.startswith("agency_cd")]
    if len(headers) < 2:
        return lines
    blocks: dict[str, list[range]] = {}
    for start, stop in zip(headers, [*headers[1:], len(lines)], strict=True):
        if site := re.match(r"\w+\W(\d{8,})", "".join(lines[start + 2 : start + 3])):
            blocks.setdefault(site[1], []).append(range(start, stop))
    kept = blocks[source.choose_site(list(blocks))]
    return [line if any(i in block for block in kept) else "" for i, line in enumerate(lines)]


def _label_usgs(source: Source, table: Table) -> None:
    cells = table.cells
    if "peak_va" in cells:
        raise source.error(
            "these are annual peaks, not a regular flow record. Download the gauge's daily values."
        )
    table.units = {}  # the row under the header holds field widths
    for role, code, statistic, unit in (
        ("flow", "00060", "00003", "cfs"),
        ("precip", "00045", "00006", "inches"),
    ):
        table.units |= {name: unit for name in cells if f"_{code}" in name}
        # A daily column ends in its statistic: the mean of flow, or the sum of rain.
        table.roles[role] = [
            n for n in cells if re.search(rf"_{code}(_{statistic}|_00011|_00000)?$", n)
        ]
    if "mean_va" in cells and "parameter_cd" in cells:  # monthly or annual statistics
        table.cells = cells[cells["parameter_cd"] == "00060"]
        table.roles["flow"], table.units["mean_va"] = ["mean_va"], "cfs"
    if source.wanted == "flow" and not table.roles["flow"] and not source.options.flow_column:
        raise source.error(
            "this site has no mean discharge (parameter 00060) in the file. "
            "Download that, or name another column with --flow-column."
        )


def _label_camels_flow(source: Source, table: Table) -> None:
    names = ["site", "year", "month", "day", "flow", "flag"]
    table.cells = table.cells.rename(columns=dict(zip(table.cells, names, strict=False)))
    table.units["flow"] = "cfs"


def _part_mopex_dates(source: Source, lines: list[str]) -> list[str]:
    """The date's three fields have no spaces between them."""
    return [
        "\t".join([line[:4], line[4:6], line[6:8], *line[8:].split()])
        if line[:4].isdigit()
        else line
        for line in lines
    ]


def _label_mopex(source: Source, table: Table) -> None:
    names = ["year", "month", "day", "precip (mm)", "pet", "flow (mm/day)", "tmax (C)", "tmin (C)"]
    table.cells = table.cells.rename(columns=dict(zip(table.cells, names, strict=False)))


def _label_caravan(source: Source, table: Table) -> None:
    names = {
        "flow": "streamflow",
        "precip": "total_precipitation_sum",
        "temp": "temperature_2m_mean",
    }
    table.roles = {role: [name] for role, name in names.items()}
    table.units = dict(zip(names.values(), ("mm/day", "mm", "C"), strict=True))


def _label_grdc(source: Source, table: Table) -> None:
    header = "\n".join(table.preamble)
    if site := re.search(r"GRDC-No\.?:\s*(\d+)", header):
        source.choose_site([site[1]])
    column = "Value" if "Value" in table.cells else "Original"
    if "Calculated" in table.cells:
        corrected = table.cells["Calculated"]
        table.cells[column] = corrected.mask(corrected.str.startswith("-999"), table.cells[column])
        source.note("GRDC's calculated values were used, and the original ones where it has none.")
    table.roles["flow"] = [column]
    if unit := re.search(r"Unit(?: of measure)?:\s*(\S+)", header):
        table.units[column] = re.sub(r"^m\W{1,2}/s", "m3/s", unit[1])  # the ³ is often garbled


def _label_canada(source: Source, table: Table) -> None:
    key = next(name for name in table.cells if name.lower().startswith("param"))
    # 1 in the archive, 6 and 47 in real time. The other codes are levels and sediment.
    code = next((c for c in ("1", "47", "6") if (table.cells[key] == c).any()), None)
    if code is None:
        raise source.error("it holds no discharge (PARAM 1), only levels. Download the flow.")
    if others := (table.cells[key] != code).sum():
        source.note(f"Rows of other parameters, such as level, were left out: {others:,}.")
    table.cells = table.cells[table.cells[key] == code].drop(columns=key)
    table.units = dict.fromkeys(table.cells, "m3/s")


def _label_australia(source: Source, table: Table) -> None:
    if site := re.search(r"\((\d{6}[A-Z]?|[A-Z]\d{7})\)", "\n".join(table.preamble)):
        source.choose_site([site[1]])


AGENCIES = (
    Agency("USGS RDB", r"^\"?agency_cd\W+site_no", _one_usgs_site, _label_usgs),
    Agency(
        "CAMELS-US streamflow",
        r"\A\s*\d{7,9}\s+\d{4}\s+\d\d?\s+\d\d?\s+-?\d+\.\d\d\s+[AMP]",
        label=_label_camels_flow,
    ),
    Agency("CAMELS-US forcing", r"^Year\s+Mnth\s+Day\s+Hr"),
    Agency(
        "MOPEX",
        r"\A\s*\d{4}[ \d]\d[ \d]\d(?: +-?\d*\.\d{4}){5} *$",
        _part_mopex_dates,
        _label_mopex,
    ),
    Agency("Caravan", r"^.*\btotal_precipitation_sum\b", label=_label_caravan),
    Agency("GRDC", r"^YYYY-MM-DD;\s*hh:mm;", label=_label_grdc),
    Agency("Water Survey of Canada", r"^[ \"]*ID\W+(?:Date\W+)?PARAM", label=_label_canada),
    Agency("Bureau of Meteorology", r"^\"?#.*Bureau of Meteorology", label=_label_australia),
)
