"""Recognise a header whose columns are months, days or years."""

import re
from collections import defaultdict

from hydrolib_io.reading.vocabulary import month_number, role_of

ROMAN = dict(zip("I II III IV V VI VII VIII IX X XI XII".split(), range(1, 13), strict=True))  # noqa: SIM905
Axis = tuple[str, dict[str, dict[str, int]]]  # the part of the date; each quantity's columns


def axis_of(names: list[str]) -> Axis | None:
    """Return what runs across, and for each quantity the number that each of its columns bears."""
    if months := _named_months(names):
        return "month", {"value": months}
    groups: dict[str, dict[str, int]] = defaultdict(dict)
    for name in names:
        match = re.fullmatch(r"(\D*?)[ _]?(\d{1,2}|\d{4})(?:\.0?|st|nd|rd|th)?(\D*)", name)
        if match and match[1] != "column" and role_of(name) != "remark":
            groups[(match[1] + match[3]).strip() or "value"][name] = int(match[2])
    for part, fits in {"day": _are_days, "month": _are_months, "year": _are_years}.items():
        if found := {q: own for q, own in groups.items() if fits(list(own.values()))}:
            return part, found
    return None


def _are_days(numbers: list[int]) -> bool:
    return 28 <= len(numbers) <= 31 and numbers == list(range(1, len(numbers) + 1))


def _are_months(numbers: list[int]) -> bool:
    return numbers == [(numbers[0] + k - 1) % 12 + 1 for k in range(12)]


def _are_years(numbers: list[int]) -> bool:
    first, count = numbers[0], len(numbers)
    return count > 2 and 1800 < first < 2200 and numbers == list(range(first, first + count))


def _named_months(names: list[str]) -> dict[str, int]:
    if len(names) < 5:
        return {}
    bare = [re.sub(r" ?[(\[].*", "", name) for name in names]
    initials = "".join(name[0] if re.fullmatch(r"\w( #\d+)?", name) else "." for name in names)
    for first in range(12):
        if (start := initials.find((2 * "JFMAMJJASOND")[first:][:12])) >= 0:
            return {names[start + k]: (first + k) % 12 + 1 for k in range(12)}
    numbers = [ROMAN.get(name) or month_number(name, abroad=len(names) > 11) for name in bare]
    known = {name: number for name, number in zip(names, numbers, strict=True) if number}
    if sorted(known.values()) == list(range(1, 13)):
        return known
    # Nine names in running order tell the other three, however they are spelt.
    for start in range(len(names) - 11):
        window = numbers[start : start + 12]
        firsts = [(number - k) % 12 for k, number in enumerate(window) if number]
        first = max(firsts, key=firsts.count, default=0)
        if firsts.count(first) >= 9 and None not in (window[0], window[-1]):
            return {names[start + k]: (first + k - 1) % 12 + 1 for k in range(12)}
    steps = [(b - a) % 12 for a, b in zip(known.values(), [*known.values()][1:], strict=False)]
    return known if 3 <= len(steps) < 8 and set(steps) == {1} else {}  # a gauge that runs in summer
