"""Checks on the kinds of setting that the regressors share."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hydrolib_io.errors import InputError


def require_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def require_list(name: str, value: Any, example: str) -> list[Any]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list such as {example}, not {value!r}.")
    return list(value)


def require_seed(value: Any) -> None:
    try:
        if not isinstance(value, np.random.RandomState):
            np.random.default_rng(value)
    except (TypeError, ValueError):
        raise InputError(f"random_state must be a whole number such as 0, not {value!r}.") from None
