"""The average course of a series through the year."""

import numpy as np
import pandas as pd

from hydrolib_io.steps import steps_per_year

HARMONICS = 4


def has_seasons(series: pd.Series) -> bool:
    """Whether a series is finer than annual, with two years of values and some in every season."""
    per_year = steps_per_year(series.index)
    if per_year <= 1 or series.count() < 2 * int(per_year) - 1:
        return False
    return bool(series.dropna().index.month.nunique() >= min(per_year, 12))


class SeasonalCycle:
    """The mean and standard deviation by time of year, or overall if there are no seasons.

    Months each get their own values. Shorter steps get a smooth curve of four harmonics,
    because a few decades are too few to estimate 365 separate means.
    """

    def __init__(self, series: pd.Series) -> None:
        self.seasonal = has_seasons(series)
        self._smooth = steps_per_year(series.index) > 12
        known = series.dropna()
        terms = self._terms(known.index)
        self._mean = np.linalg.lstsq(terms, known)[0]
        squares = (known - terms @ self._mean) ** 2
        self._variance = np.linalg.lstsq(terms, squares)[0]
        # A season that was always dry would otherwise turn its first shower into a huge anomaly.
        self._least_variance = 0.05 * float(squares.mean()) or 1.0

    def mean(self, index: pd.Index) -> np.ndarray:
        return self._terms(index) @ self._mean

    def deviation(self, index: pd.Index) -> np.ndarray:
        return np.sqrt((self._terms(index) @ self._variance).clip(min=self._least_variance))

    def _terms(self, index: pd.Index) -> np.ndarray:
        if not self.seasonal:
            return np.ones((len(index), 1))
        if not self._smooth:
            return np.eye(12)[index.month.to_numpy() - 1]
        angles = np.outer(year_angle(index), np.arange(1, HARMONICS + 1))
        return np.column_stack([np.ones(len(index)), np.cos(angles), np.sin(angles)])


def year_angle(index: pd.DatetimeIndex) -> np.ndarray:
    """Return the time of year in radians."""
    return np.asarray(2 * np.pi * (index.day_of_year - 1 + index.hour / 24) / 365.25)
