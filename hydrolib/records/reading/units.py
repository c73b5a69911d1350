"""Recognise stated units, and convert to m³/s, millimetres and °C."""

import re
from dataclasses import dataclass

import pandas as pd

from hydrolib.errors import InputError
from hydrolib.records.reading.source import Source
from hydrolib.records.reading.table import Table
from hydrolib.records.reading.vocabulary import plain
from hydrolib.records.steps import step_seconds, step_unit

VOLUMES = {  # in m³
    r"m3|cubicmet(?:er|re)s?": 1.0,
    r"ft3|cubicf(?:ee|oo)t": 0.3048**3,
    r"l|lit(?:er|re)s?": 1e-3,
    r"ml|megalit(?:er|re)s?": 1e3,
    r"gl|hm3|mcm": 1e6,
    r"af|ac(?:re)?f(?:ee|oo)?t": 43560 * 0.3048**3,
}
DEPTHS = {r"mm|millimet(?:er|re)s?": 1.0, r"cm": 10.0, r"in|inch(?:es)?": 25.4}  # in mm
TIMES = {r"s|secs?|seconds?|seg": 1, r"h|hr|hour": 3600, r"d|day|j|jour|dia|tag": 86400}
PERIODS = r"month|mon|mo|year|yr|y|a|an"  # of varying length, so they must be the record's step
ALIASES = {"cfs": "ft3s", "cusec": "ft3s", "cusecs": "ft3s", "cms": "m3s", "cumec": "m3s"}
ALIASES |= {"cumecs": "m3s", "lps": "ls"}
DEGREES = {
    r"(?:deg(?:rees?)?)?c(?:elsius)?": "°C",
    r"(?:deg(?:rees?)?)?f(?:ahrenheit)?": "°F",
    r"k(?:elvin)?": "K",
}
MULTIPLIER = re.compile(
    r"(?:\b10\b\W*\d|\b10+\b|\b10\d\b|\de\d+|thousands?|millions?|\bx)(?: of)?\W*$"
)


@dataclass(frozen=True)
class Unit:
    text: str
    kind: str  # "volume", "depth", or a scale of temperature
    size: float = 1.0
    seconds: float | None = None  # None for an amount per time step
    period: str = ""  # "month" or "year", if it is per one of those


def parse(text: str) -> Unit | None:
    """Return the unit that the whole text spells, if any."""
    squeezed = re.sub(r"\bper\b|-1\b|[\W_]", "", plain(text).replace("−", "-"))
    squeezed = ALIASES.get(squeezed, squeezed)
    for kind, amounts in (("volume", VOLUMES), ("depth", DEPTHS)):
        for amount, size in amounts.items():
            if match := re.fullmatch(rf"(?:{amount})({PERIODS})?", squeezed):
                period = "" if not match[1] else "month" if match[1][0] == "m" else "year"
                return Unit(text, kind, size, period=period)
            for time, seconds in TIMES.items():
                if re.fullmatch(rf"(?:{amount})(?:{time})", squeezed):
                    return Unit(text, kind, size, seconds)
    return next(
        (Unit(text, scale) for d, scale in DEGREES.items() if re.fullmatch(d, squeezed)), None
    )


def stated_unit(source: Source, table: Table, role: str, column: str) -> Unit | None:
    """Look in the options, then a row of units, then the heading, then the title."""
    kinds = {"flow": ("volume", "depth"), "precip": ("depth",)}.get(role, tuple(DEGREES.values()))
    if asked := {"flow": source.options.units, "precip": source.options.precip_units}.get(role):
        if (unit := parse(asked)) is None or unit.kind not in kinds:
            examples = "m3/s, cfs, l/s, ML/day, mm or inches" if role == "flow" else "mm or inches"
            raise InputError(
                f"{asked!r} is not a known unit of {role}. Use one such as {examples}."
            )
        return unit
    bracketed = re.findall(r"[(\[]([^)\]]*)[)\]]", column)
    endings = [column[m.start() :] for m in re.finditer(r"(?<![^\W_])[^\W_]", column)]
    endings = [
        e for e in endings if not MULTIPLIER.search(plain(column.removesuffix(e)).replace("_", " "))
    ]
    for text in [table.units.get(column, "").strip("()[]"), *bracketed, *endings]:
        # A bare m3, l or "in" at the end of a name is too often something else.
        vague = text in endings and plain(text) in ("l", "in", "af") and role == "flow"
        if (unit := parse(text)) and unit.kind in kinds and not vague:
            return unit
    if bracketed or table.units.get(column) or role != source.wanted:
        return None
    return _unit_in_title(source, table.preamble, role)


def _unit_in_title(source: Source, preamble: list[str], role: str) -> Unit | None:
    found = {}
    for line in preamble[-200:]:
        words = re.findall(r"[^\s,;:()\[\]\"]+", line[:300])
        for start, stop in ((i, i + n) for i in range(len(words)) for n in (1, 2, 4)):
            unit = parse(" ".join(words[start:stop]).rstrip("."))
            if unit is None or MULTIPLIER.search(plain(" ".join(words[:start]))):
                continue
            # In running text only a rate, or a depth spelt as such, is surely a unit.
            rate = unit.seconds and re.search(r"/|3|per|cfs|cms|mec", plain(unit.text))
            depth = (
                role == "precip"
                and unit.kind == "depth"
                and len(unit.text) > 1
                and plain(unit.text) != "in"
            )
            if (rate and (role == "flow" or unit.kind == "depth")) or (depth and not unit.seconds):
                found[unit.kind, unit.size, unit.seconds] = unit
    if len(found) != 1:
        return None
    (unit,) = found.values()
    source.note(f"The unit {unit.text} was taken from the lines above the table.")
    return unit


def convert(source: Source, values: pd.Series, unit: Unit) -> tuple[pd.Series, str]:
    """Return a column on a regular index in standard units, and their name."""
    role, area = values.name, source.options.area
    step = step_unit(values.index)
    if unit.period not in ("", step):
        raise source.error(f"the unit {unit.text} does not fit a step of one {step}. Set --units.")
    seconds = unit.seconds or step_seconds(values.index)
    if unit.kind in DEGREES.values():
        scales = {"°C": values, "°F": (values - 32) / 1.8, "K": values - 273.15}
        converted, name = scales[unit.kind], "°C"
    elif role == "precip":
        converted, name = values * (unit.size * (step_seconds(values.index) / seconds)), "mm"
    elif unit.kind == "volume":
        converted, name = values * (unit.size / seconds), "m³/s"
    elif area:
        converted, name = values * (unit.size * 1e3 * area / seconds), "m³/s"
    elif unit.seconds or step == "step":
        converted, name = values * (unit.size * 86400 / seconds), "mm/day"
    else:
        converted, name = values * unit.size, f"mm/{step}"
    if not converted.equals(values):
        over = f", over {area:g} km²" if area and role == "flow" and unit.kind == "depth" else ""
        source.note(f"Converted {role} from {unit.text} to {name}{over}.")
    return converted, name
