"""Forecast a period's mean flow from the state in which the last period ended."""

import numpy as np
import pandas as pd

from hydrolib.forecasters.base import Forecaster
from hydrolib.forecasters.parts.seasons import has_seasons, year_angle
from hydrolib_io.errors import InputError
from hydrolib_io.record import END_FLOW

HARMONICS = 3
RIDGE = 30.0  # in rows: the inputs besides the last flow must earn their slopes


class Carryover(Forecaster):
    """A ridge regression of flow^`power` on the season, and on the last period's anomalies.

    The last flow of a period says more than its mean does, and its slope varies with the season.
    """

    def __init__(self, power: float = 0.5) -> None:
        self.power = power

    def _fit(self, record: pd.DataFrame) -> None:
        self._harmonics = HARMONICS * has_seasons(record["flow"])
        names = (END_FLOW, "flow", "precip", "temp")
        self._columns = [n for n in names if n in record and record[n].count() > len(record) / 2]
        if END_FLOW not in self._columns:
            raise InputError("Most of end_flow is missing. Leave that column out.")
        waves, self._usual, self._spread = self._waves(record.index), {}, {}
        for name, values in self._scaled(record).items():
            known = values.notna().to_numpy()
            self._usual[name] = np.linalg.lstsq(waves[known], values[known])[0]
            self._spread[name] = float((values - waves @ self._usual[name]).std()) or 1.0

    def _predict(self, record: pd.DataFrame, lead: int) -> pd.Series:
        X, y = self._inputs(self.record_, lead), self.record_["flow"].to_numpy() ** self.power
        rows = ~np.isnan(X.sum(axis=1) + y)
        if not rows.any():
            return record["flow"] * np.nan
        waves = np.repeat(np.arange(self._harmonics + 1) ** 2 / 2, 2)[1:]
        ridge = np.concatenate([waves, [1.0], np.full(X.shape[1] - len(waves) - 1, RIDGE)])
        line = np.linalg.solve(X[rows].T @ X[rows] + np.diag(ridge), X[rows].T @ y[rows])
        # The way back is curved, so the mean flow is the mean over the errors.
        errors = np.quantile((y - X @ line)[rows], np.linspace(0.005, 0.995, 100))
        possible = (self._inputs(record, lead) @ line)[:, None] + errors
        return pd.Series((possible.clip(min=0) ** (1 / self.power)).mean(axis=1), record.index)

    def _scaled(self, record: pd.DataFrame) -> pd.DataFrame:
        return record[self._columns].apply(
            lambda column: column if column.name == "temp" else column.clip(lower=0) ** self.power
        )

    def _waves(self, index: pd.Index) -> np.ndarray:
        angles = (k * year_angle(index) for k in range(1, self._harmonics + 1))
        return np.column_stack(
            [np.ones(len(index)), *(wave(a) for a in angles for wave in (np.cos, np.sin))]
        )

    def _inputs(self, record: pd.DataFrame, lead: int) -> np.ndarray:
        waves = self._waves(record.index)
        last, *others = (
            ((values - waves @ self._usual[name]) / self._spread[name]).shift(lead).to_numpy()
            for name, values in self._scaled(record).items()
        )
        return np.column_stack([waves, last, last[:, None] * waves[:, 1:3], *np.nan_to_num(others)])
