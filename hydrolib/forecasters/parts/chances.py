"""The chance that the flow will pass a threshold."""

import math
from collections.abc import Callable
from numbers import Real

import numpy as np
import pandas as pd

from hydrolib_io.errors import InputError

Interval = Callable[[float], tuple[pd.Series, pd.Series]]  # from a level, to both ends
LEVELS = np.array([0.05, 0.25, 0.5, 0.7, 0.8, 0.9, 0.96, 0.99, 0.998])
SMALLEST = (1 - LEVELS[-1]) / 2  # of the chances that these intervals can show
FEWEST_ALIKE = 10  # past times, to count a frequency from


def chance_above(threshold: float, interval: Interval, floor: float) -> np.ndarray:
    """Return the chance of a flow above `threshold`, from the ends of intervals at many levels.

    Those ends are quantiles. Between them the chance is interpolated, and beyond them it is held.
    """
    if not isinstance(threshold, Real) or not math.isfinite(threshold):
        raise InputError(f"threshold must be a flow in the record's units, not {threshold!r}.")
    ends = [end for level in LEVELS for end in interval(level)]
    quantiles = np.sort(np.maximum(ends, floor), axis=0).T  # a rising row for each time
    chances = np.concatenate([0.5 + LEVELS[::-1] / 2, 0.5 - LEVELS / 2])
    found = np.array([np.interp(threshold, row, chances) for row in quantiles])
    return np.where(np.isnan(quantiles[:, 0]), np.nan, found)


def chance_of_flowing(past: pd.DataFrame, now: pd.DataFrame) -> np.ndarray:
    """Return how often a river that can run dry has flowed, at times like those of `now`.

    Quantiles of errors cannot show that much of the probability lies at exactly zero. So this is
    counted apart: for a river that `was_dry` at the time of issue and for one that was not, as a
    curve that rises with the `forecast`. `past` also says whether it `flowed`.
    """
    from sklearn.isotonic import IsotonicRegression

    chance = np.full(len(now), np.nan)
    for was_dry in (True, False):
        rows = ((now["was_dry"] == was_dry) & now["forecast"].notna()).to_numpy()
        alike = past[past["was_dry"] == was_dry]
        if len(alike) < FEWEST_ALIKE:
            alike = past
        if rows.any():
            curve = IsotonicRegression(out_of_bounds="clip").fit(alike["forecast"], alike["flowed"])
            chance[rows] = curve.predict(now["forecast"][rows])
    return chance.clip(SMALLEST, 1 - SMALLEST)
