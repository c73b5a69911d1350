"""The rows that a river's tests give: a claim's effect, and a method's skill."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hydrolib.evaluation.comparison import Comparison
from hydrolib.evaluation.floods import find_floods, flood_errors
from hydrolib_book.basins.claims import MAIN

Rows = Iterator[dict[str, Any]]


def gain(key: str, error: float, rival_error: float, reading: str = MAIN) -> dict[str, Any]:
    """The effect is the share of the rival's error that is removed."""
    row = {"key": key, "reading": reading}
    if not rival_error > 0 or np.isnan(error):
        return row | {"reason": "The rival makes no error that could be measured."}
    return row | {"effect": float(1 - error / rival_error)}


def flood_error(result: Comparison, name: str, column: str = "error at the peak (%)") -> float:
    """Return a model's mean absolute error over the three highest floods of the test period."""
    table = result.forecasts
    floods = find_floods(table["observed"].where(table[name].notna()), 3)
    return float(flood_errors(table["observed"], table[name], floods)[column].abs().mean())


def skills(result: Comparison, names: list[str], reference: str, *, floods: bool = False) -> Rows:
    mse, nse, nse_log = (result.scores[measure] for measure in ("mse", "nse", "nse_log"))
    for name in names:
        yield {
            "method": name,
            "skill": float(1 - mse[name] / (mse[reference] or np.nan)),
            "low_skill": float(1 - (1 - nse_log[name]) / (1 - nse_log[reference] or np.nan)),
            "peak_error": flood_error(result, name) if floods else np.nan,
            "nse": float(nse[name]),
            "nse_log": float(nse_log[name]),
        }
