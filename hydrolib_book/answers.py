"""Numeric answers to exercises: record them in a solution, and check a student's against them."""

import hashlib
import json
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from hydrolib_book import markup
from hydrolib_io.errors import InputError

ANSWERS_FILE = "answers.json"
SAVED = "Saved answer:"  # marking finds a student's numbers by this
STEP = 0.005  # answers are binned in steps of half a percent; two bins either way count as right
SMALLEST = 0.01  # below this size the bins are of equal width, so that zero has neighbours
OUTDATED = "But this key is from version 0.1, whose Auto had other intervals, so you may be right."
# Common slips, each with what would undo it.
SLIPS = [
    ("Check the sign.", lambda x: -x),
    ("That is 100 times too large. Is it a percentage?", lambda x: x / 100),
    ("That is 100 times too small.", lambda x: x * 100),
    ("That is out by a factor of 1,000. Check the units.", lambda x: x / 1000),
    ("That is out by a factor of 1,000. Check the units.", lambda x: x * 1000),
    ("Is a square root missing?", lambda x: abs(x) ** 0.5),
    ("Is there a square root too many?", lambda x: x * x),
    ("That is one minus the answer.", lambda x: 1 - x),
    ("The ratio is upside down.", lambda x: 1 / (x or math.inf)),
]


def answer(name: str, value: float, *, traps: Mapping[str, float] | None = None) -> None:
    """Show a solution's answer, and keep it for the answer key.

    `traps` maps a hint to the wrong value that should call it up, such as an in-sample score.
    """
    from hydrolib_book import show

    if not math.isfinite(value):
        raise InputError(f"the answer {name} is undefined on this record. Choose another.")
    if path := show.saved_as(ANSWERS_FILE):
        known = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
        wrong = {hint: float(x) for hint, x in (traps or {}).items() if math.isfinite(x)}
        known[name] = {"value": float(value), "traps": wrong}
        path.write_text(json.dumps(known), encoding="utf-8")
    show.finding(f"{name} = {markup.number(value)}")


def fingerprint(name: str, value: float, shift: int = 0) -> str:
    """Return a digest of an answer, from which a student cannot simply read it."""
    position = round(math.asinh(max(-1e300, min(value, 1e300)) / SMALLEST) / STEP) + shift
    return hashlib.sha256(f"{name}:{position}".encode()).hexdigest()[:12]


def hint_for(name: str, value: float, expected: str, traps: Mapping[str, str]) -> str | None:
    """Return None for a right answer, and else a hint. `traps` maps fingerprints to hints."""

    def near(x: float) -> set[str]:
        return {fingerprint(name, x, shift) for shift in range(-2, 3)}

    if expected in near(value):
        return None
    hints = [hint for trap, hint in traps.items() if trap in near(value)]
    hints += [hint for hint, undo in SLIPS if expected in near(undo(value))]
    close = any(expected in near(value * factor) for factor in (0.96, 0.98, 1.02, 1.04))
    return next(iter(hints), "It is close. Give three significant digits." if close else "")


def check(
    name: str, value: Any, expected: str | None = None, traps: Mapping[str, str] | None = None
) -> None:
    """Print an answer so that it is saved with the notebook.

    With the fingerprint `expected`, also say whether it is within about 1%, or give a hint.
    """
    if value is not None and not isinstance(value, str) and np.size(value) == 1:
        value = np.ravel(value).tolist()[0]
    if value is None:
        print(f"{name}: not answered yet.")
    elif not isinstance(value, Real) or not math.isfinite(value):
        print(f"{name}: give one finite number, not {type(value).__name__} {value!r:.40}.")
    else:
        hint = expected and hint_for(name, float(value), expected, traps or {})
        if hint is not None and traps is None and name in ("coverage", "flood_coverage"):
            hint = OUTDATED  # only notebooks of version 0.1 pass no traps
        verdict = "right." if hint is None else f"wrong so far. {hint}".strip()
        print(f"{name}: {verdict if expected else 'noted.'} {SAVED} {float(value)!r}")
