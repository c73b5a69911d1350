"""The project's errors, and the checks on settings that raise them."""

import difflib
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any


class InputError(ValueError):
    """A file, record or setting cannot be used. The message names the cause and the fix."""


class BookError(RuntimeError):
    """A notebook or a page failed, through no mistake of the user's."""


def require_choice(name: str, value: Any, choices: Iterable[Any]) -> None:
    """Refuse a value that is not among the choices, and suggest the nearest."""
    choices = list(choices)
    if any(type(value) is type(choice) and value == choice for choice in choices):
        return
    nearest = difflib.get_close_matches(str(value), map(str, choices), n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise InputError(f"Unknown {name} {value!r}.{hint} Use one of: {', '.join(map(str, choices))}.")


def require_count(name: str, value: Any, *, minimum: int = 1) -> int:
    """Return the value as an int, if it is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def require_non_negative(name: str, value: Any) -> float:
    """Return the value as a float, if it is finite and not below zero."""
    if not isinstance(value, Real) or not 0 <= float(value) < float("inf"):
        raise InputError(f"{name} must be a number of at least 0, not {value!r}.")
    return float(value)


def require_fraction(name: str, value: Any) -> float:
    """Return the value as a float, if it lies strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie between 0 and 1 (0.9 means 90%), not {value!r}.")
    return float(value)
