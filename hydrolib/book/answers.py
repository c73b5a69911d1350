"""Numeric answers to exercises: record them in a solution, and check a student's against them."""

import hashlib
import json
import math
from numbers import Real

from hydrolib.book import markup, show
from hydrolib.errors import InputError

ANSWERS_FILE = "answers.json"
STEP = 0.005  # answers are binned in steps of half a percent; two bins either way count as right
SMALLEST = 0.01  # below this size the bins are of equal width, so that zero has neighbours


def answer(name: str, value: float) -> None:
    """Show a solution's answer, and keep it for the answer key."""
    if not math.isfinite(value):
        raise InputError(f"the answer {name} is undefined on this record. Choose another.")
    if path := show.saved_as(ANSWERS_FILE):
        known = json.loads(path.read_text()) if path.exists() else {}
        path.write_text(json.dumps(known | {name: float(value)}))
    show.finding(f"{name} = {markup.number(value)}")


def fingerprint(name: str, value: float, shift: int = 0) -> str:
    """Return a digest of an answer, from which a student cannot simply read it."""
    position = round(math.asinh(value / SMALLEST) / STEP) + shift
    return hashlib.sha256(f"{name}:{position}".encode()).hexdigest()[:12]


def check(name: str, value: float | None, expected: str) -> None:
    """Say whether an answer is within about 1% of the one with the fingerprint `expected`."""
    if value is None:
        print(f"{name}: not answered yet.")
    elif not isinstance(value, Real) or not math.isfinite(value):
        print(f"{name}: give one finite number, not {type(value).__name__} {value!r:.40}.")
    elif expected in (fingerprint(name, float(value), shift) for shift in range(-2, 3)):
        print(f"{name}: right.")
    else:
        print(f"{name}: wrong so far. Give three significant digits.")
