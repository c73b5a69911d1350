"""A forecaster that needs nothing but the record."""

from typing import Any

import numpy as np
import pandas as pd

from hydrolib.errors import InputError
from hydrolib.forecasters.auto.ensemble import RuleEnsemble, SimpleMix
from hydrolib.forecasters.base import Forecaster
from hydrolib.forecasters.baselines import Climatology
from hydrolib.forecasters.parts.bands import ErrorBands
from hydrolib.records.correlograms import acf
from hydrolib.records.record import require_precip
from hydrolib.records.steps import format_stamps, steps_per_year

FEWEST_VALUES = 8
FEWEST_FOR_RULES = 500
BRIDGED = 3  # missing steps that are crossed by forecasting from further back


class Auto(Forecaster):
    """Choose lags and transforms, and combine the book's models, by validation.

    A long record finer than monthly gets an ensemble of HIS and linear models, which also read
    wetness, snow and the season. Any other gets a mix of AR models and baselines. `summary`
    says what was chosen. Intervals come from out-of-sample errors within the training period.

    If the latest flow is missing, the forecast is made from the last known one at a longer lead.
    After more than three missing steps it fades toward the seasonal mean instead.

    Parameters
    ----------
    future_rain : bool
        Take the rain up to the forecast's own time as known. `forecast` then needs `precip`.

    Examples
    --------
    >>> import hydrolib as hl
    >>> model = hl.Auto().fit(hl.load_record("nile"))
    >>> model.summary()["method"]
    'a mix of simple models'
    >>> list(model.forecast(3))
    ['forecast', 'lower', 'upper']
    """

    def __init__(self, *, future_rain: bool = False) -> None:
        self.future_rain = future_rain

    @property
    def rain_known(self) -> bool:
        return self.future_rain

    def weights(self, lead: int = 1) -> pd.Series:
        """Return each member's share of the forecast."""
        self._compatible(None)
        return self._mix.weights(lead).sort_values(ascending=False).rename("weight")

    def forecast(self, steps: int, level: float = 0.9, *, precip: Any = None) -> pd.DataFrame:
        """Forecast the `steps` times after the record. `attrs["notes"]` tells of any fallback."""
        table = super().forecast(steps, level, precip=precip)
        table.attrs["notes"] += self._notes_on_the_end()
        return table

    def outside_range(self, record: Any, lead: int = 1) -> pd.Series:
        """Flag forecasts that start from more flow or rain than training ever saw."""
        record = self._compatible(record).drop(columns="temp", errors="ignore")
        return record.gt(self.record_.max()).any(axis=1).shift(lead, fill_value=False)

    def _fit(self, record: pd.DataFrame) -> None:
        flow = record["flow"]
        if flow.count() < FEWEST_VALUES:
            raise InputError(f"Auto needs {FEWEST_VALUES} flow values, and has {flow.count()}.")
        if self.future_rain and require_precip(record).count() <= flow.count() / 2:
            raise InputError("Most past rain is missing, so future rain cannot be used. Drop it.")
        long = flow.diff().count() >= FEWEST_FOR_RULES and steps_per_year(record.index) > 12
        kind = RuleEnsemble if long and flow.nunique() > 1 else SimpleMix
        self._mix = kind(record, future_rain=self.future_rain)
        self._climate = Climatology().fit(record)

    def _compatible(self, record: Any) -> pd.DataFrame:
        record = super()._compatible(record)
        if lacking := [name for name in self.record_ if name not in record]:
            raise InputError(
                f"Auto was fitted with {lacking[0]}, and this record has none. Add it."
            )
        return record

    def _predict(self, record: pd.DataFrame, lead: int, first: int = 0) -> pd.Series:
        waited, wanted = _steps_since_known(record["flow"], lead), np.arange(len(record)) >= first
        forecast = pd.Series(np.nan, index=record.index)
        for extra in range(BRIDGED + 1):
            if (rows := wanted & (waited == extra)).any():
                forecast = forecast.fillna(self._mix.predict(record, lead + extra, rows))
        if (rows := wanted & (waited > BRIDGED)).any():
            forecast[rows] = self._faded(record, lead, waited)[rows]
        return forecast

    def _last_row(self, record: pd.DataFrame, lead: int, level: float) -> pd.DataFrame:
        forecast = self._predict(record, lead, first=len(record) - 1)
        return self._with_interval(record, forecast, lead, level)[-1:]

    def _faded(self, record: pd.DataFrame, lead: int, waited: np.ndarray) -> pd.Series:
        """Return the seasonal mean, plus what is left by now of the last known anomaly."""
        normal, training = self._climate.predict(record), self.record_
        memory = acf(training["flow"] - self._climate.predict(training), 400).clip(lower=0).cummin()
        left = memory.reindex(lead + waited).fillna(0).to_numpy()
        return normal + left * (record["flow"] - normal).ffill().shift(lead)

    def _interval(
        self, record: pd.DataFrame, forecast: pd.Series, lead: int, level: float
    ) -> tuple[pd.Series, pd.Series]:
        waited = _steps_since_known(record["flow"], lead).clip(max=BRIDGED + 1)
        lower, upper = forecast.copy(), forecast.copy()
        for extra in np.unique(waited[forecast.notna()]):
            bridged, rows = extra <= BRIDGED, waited == extra
            trials = (
                self._mix.trials(lead + extra) if bridged else self._climate.predict(self.record_)
            )
            bands = ErrorBands(self.record_["flow"], trials)
            lower[rows], upper[rows] = bands.around(forecast[rows], level)
        return lower, upper

    def _notes_on_the_end(self) -> list[str]:
        record, notes = self.record_, []
        if missing := len(record) - 1 - record.index.get_loc(record["flow"].last_valid_index()):
            how = "a longer lead from there" if missing <= BRIDGED else "a fade to the usual flow"
            last = format_stamps(record.index)[-1 - missing]
            notes.append(
                f"The record ends in a gap: the last flow is of {last}. The fallback is {how}."
            )
        if "precip" in record and record["precip"][-3:].hasnans:
            notes.append("Some of the latest rain is missing, so the forecast does without it.")
        return notes

    def _details(self) -> dict[str, Any]:
        shares = ", ".join(f"{name} ({share:.0%})" for name, share in self.weights()[:4].items())
        return self._mix.choices() | {"largest weights": shares}


def _steps_since_known(flow: pd.Series, lead: int) -> np.ndarray:
    """For each target, count the missing steps up to its time of issue; −1 if none is known."""
    position = pd.Series(np.arange(len(flow)))
    waited = position - position.where(flow.notna().to_numpy()).ffill()
    return waited.shift(lead).fillna(-1).to_numpy(dtype=int)
