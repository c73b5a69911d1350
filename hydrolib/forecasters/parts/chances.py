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


def chance_of_flowing(
    flow: pd.Series, forecast: pd.Series, training: pd.Series, past: pd.Series, lead: int
) -> np.ndarray:
    """Return the chance of any flow at each time of `forecast`, or NaN where nothing tells.

    Quantiles of errors cannot show that much of the probability lies at exactly zero. So this is
    counted apart, from the `past` forecasts of the `training` flows: for a river that was dry at
    the time of issue and for one that was not, as a curve that rises with the forecast.
    """
    from sklearn.isotonic import IsotonicRegression

    was_dry = _was_dry(flow, lead)
    # For a river that first dries after the training period, count what it has done since.
    outcomes = (flow > 0).where(was_dry & flow.notna()).astype(float)
    so_far = ((outcomes.fillna(0).cumsum() + 0.5) / (outcomes.notna().cumsum() + 1)).shift(lead)
    chance = so_far.where(was_dry)[forecast.index]
    if (training == 0).sum() >= FEWEST_ALIKE:
        for dry in (True, False):
            alike = (_was_dry(training, lead) == dry) & (training + past).notna()
            rows = (was_dry[forecast.index] == dry) & forecast.notna()
            if alike.sum() >= FEWEST_ALIKE and rows.any():
                curve = IsotonicRegression(out_of_bounds="clip")
                chance[rows] = curve.fit(past[alike], training[alike] > 0).predict(forecast[rows])
    return chance.where(forecast.notna()).clip(SMALLEST, 1 - SMALLEST).to_numpy()


def _was_dry(flow: pd.Series, lead: int) -> pd.Series:
    return flow.ffill().shift(lead) == 0
