"""A forecaster that needs nothing but the record."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.linear_model import LinearRegression

from hydrolib.errors import InputError
from hydrolib.forecasters.auto.ensemble import RuleEnsemble, SimpleMix
from hydrolib.forecasters.base import Forecaster
from hydrolib.forecasters.baselines import Climatology
from hydrolib.forecasters.lagged import Lagged
from hydrolib.forecasters.parts.bands import ErrorBands
from hydrolib.forecasters.parts.lags import longest_lag
from hydrolib.records.correlograms import acf
from hydrolib.records.record import COLUMNS, require_input, require_precip
from hydrolib.records.steps import format_stamps, steps_per_year

FEWEST_VALUES = 8
FEWEST_FOR_RULES = 500
COLD_START = (
    "The record does not continue the training record, so Auto starts with no snow and an average "
    "soil, and its first year of forecasts is less reliable. Begin the record a year earlier."
)
BRIDGED = 3  # missing steps that are filled with forecasts


class Auto(Forecaster):
    """Choose lags and transforms, and combine the book's models, by validation.

    A long record finer than monthly gets an ensemble of HIS and linear models, which also read
    wetness, snow and the season. Any other gets a mix of AR models and baselines. `summary`
    says what was chosen. Intervals come from out-of-sample errors within the training period.

    Up to three missing flows are filled with forecasts, which use the rain observed meanwhile.
    In a longer gap the forecast fades toward the flow that the season and the rain suggest.

    Parameters
    ----------
    future_rain : bool
        Take the rain up to the forecast's own time as known. `forecast` then needs `precip`.
    inputs : list of str
        Further columns to use, such as an upstream gauge. No others are.

    Examples
    --------
    >>> import hydrolib as hl
    >>> model = hl.Auto().fit(hl.load_record("nile"))
    >>> model.summary()["method"]
    'a mix of simple models'
    >>> list(model.forecast(3))
    ['forecast', 'lower', 'upper']
    """

    def __init__(self, *, future_rain: bool = False, inputs: Sequence[str] = ()) -> None:
        self.future_rain = future_rain
        self.inputs = inputs

    @property
    def rain_known(self) -> bool:
        return self.future_rain

    def weights(self, lead: int = 1) -> pd.Series:
        """Return each member's share of the forecast."""
        self._compatible(None)
        return self._mix.weights(lead).sort_values(ascending=False).rename("weight")

    def members(self, record: Any, lead: int = 1) -> pd.DataFrame:
        """Return each member's forecasts, for the times whose latest flow is known."""
        whole, first = self._with_past(record)
        return self._mix.members(whole, lead, np.arange(len(whole)) >= first)

    def trials(self, lead: int = 1) -> pd.DataFrame:
        """Return each member's forecasts of the training times that it was not fitted on."""
        self._compatible(None)
        return self._mix.member_trials(lead).copy()

    def predict(self, record: Any, lead: int = 1) -> pd.Series:
        whole = self._with_past(record)[0]
        if self._starts_cold(whole):
            warnings.warn(COLD_START, stacklevel=2)
        return super().predict(record, lead)

    def outside_range(self, record: Any, lead: int = 1) -> pd.Series:
        """Flag forecasts that start from more flow or rain than training ever saw."""
        whole, first = self._with_past(record)
        used = [name for name in self._used if name != "temp"]
        beyond = whole[used].gt(self.record_[used].max()).any(axis=1)
        return beyond.shift(lead, fill_value=False).iloc[first:]

    def _fit(self, record: pd.DataFrame) -> None:
        flow = record["flow"]
        if flow.count() < FEWEST_VALUES:
            raise InputError(f"Auto needs {FEWEST_VALUES} flow values, and has {flow.count()}.")
        if self.future_rain and require_precip(record).count() <= flow.count() / 2:
            raise InputError("Most past rain is missing, so future rain cannot be used. Drop it.")
        long = flow.diff().count() >= FEWEST_FOR_RULES and steps_per_year(record.index) > 12
        kind = RuleEnsemble if long and flow.nunique() > 1 else SimpleMix
        if isinstance(self.inputs, str):
            raise InputError(f"inputs must be a list of columns, such as [{self.inputs!r}].")
        inputs = [require_input(record, name).name for name in self.inputs]
        self._used = list(dict.fromkeys([*(name for name in COLUMNS if name in record), *inputs]))
        self._mix = kind(record[self._used], inputs, future_rain=self.future_rain)
        self._climate = Climatology().fit(record)
        reach = min(longest_lag(record.index), flow.count() // 30)
        response = Lagged(
            LinearRegression(), flow_lags=(), precip_lags=range(1 - self.future_rain, reach + 1)
        )
        try:
            self._runoff: Lagged | None = response.fit(
                record.assign(flow=flow - self._climate.predict(record))
            )
        except InputError:  # no rain, or too little of it
            self._runoff = None

    def _compatible(self, record: Any) -> pd.DataFrame:
        record = super()._compatible(record)
        if lacking := [name for name in self._used if name not in record]:
            raise InputError(
                f"Auto was fitted with {lacking[0]}, and this record has none. Add it."
            )
        return record

    def _starts_cold(self, whole: pd.DataFrame) -> bool:
        has_stores = isinstance(self._mix, RuleEnsemble) and "precip" in self._used
        return has_stores and whole.index[0].value > self.record_.index[0].value

    def _predict(self, record: pd.DataFrame, lead: int, first: int = 0) -> pd.Series:
        waited, wanted = _steps_since_known(record["flow"], lead), np.arange(len(record)) >= first
        filled, missing_for = record.copy(), _steps_since_known(record["flow"], 0)
        missing_for[len(record) - lead :] = 0  # no forecast is issued from these
        for count in range(1, BRIDGED + 1):
            if (rows := missing_for == count).any():
                filled["flow"] = filled["flow"].fillna(self._mix.predict(filled, 1, rows))
        rows = wanted & (waited <= BRIDGED)
        forecast = self._mix.predict(filled, lead, rows).reindex(record.index)
        if (rows := wanted & (waited > BRIDGED)).any():
            forecast[rows] = self._faded(record, lead, waited)[rows]
        return forecast

    def _last_row(self, record: pd.DataFrame, lead: int, level: float) -> pd.DataFrame:
        forecast = self._predict(record, lead, first=len(record) - 1)
        return self._with_interval(record, forecast, lead, level)[-1:]

    def _usual(self, record: pd.DataFrame, lead: int) -> pd.Series:
        """Return the flow that the season and the rain suggest, with no flow known."""
        runoff = self._runoff.predict(record, lead).fillna(0) if self._runoff else 0.0
        return self._climate.predict(record) + runoff

    def _faded(self, record: pd.DataFrame, lead: int, waited: np.ndarray) -> pd.Series:
        """Return the usual flow, plus what is left by now of the last known departure from it."""
        training = self.record_
        memory = acf(training["flow"] - self._usual(training, 1), 400).clip(lower=0).cummin()
        left = memory.reindex(lead + waited).fillna(0).to_numpy()
        departure = (record["flow"] - self._usual(record, 1)).ffill().shift(lead)
        return self._usual(record, lead) + left * departure

    def _interval(
        self, record: pd.DataFrame, forecast: pd.Series, lead: int, level: float
    ) -> tuple[pd.Series, pd.Series]:
        waited = _steps_since_known(record["flow"], lead).clip(max=BRIDGED + 1)
        lower, upper = forecast.copy(), forecast.copy()
        for extra in np.unique(waited[forecast.notna()]):
            bridged, rows = extra <= BRIDGED, waited == extra
            trials = self._mix.trials(lead + extra) if bridged else self._usual(self.record_, lead)
            bands = ErrorBands(self.record_["flow"], trials)
            lower[rows], upper[rows] = bands.around(forecast[rows], level)
        return lower, upper

    def _notes_on_the_end(self, record: pd.DataFrame) -> list[str]:
        short = len(record) < steps_per_year(record.index)
        notes = [COLD_START] if short and self._starts_cold(record) else []
        if missing := len(record) - 1 - record.index.get_loc(record["flow"].last_valid_index()):
            how = "to forecast the gap too" if missing <= BRIDGED else "a fade to the usual flow"
            last = format_stamps(record.index)[-1 - missing]
            notes.append(
                f"The record ends in a gap: the last flow is of {last}. The fallback is {how}."
            )
        if "precip" in record and record["precip"][-3:].hasnans:
            notes.append("Some of the latest rain is missing, so the forecast does without it.")
        return notes

    def _details(self) -> dict[str, Any]:
        shares = ", ".join(f"{name} ({share:.0%})" for name, share in self.weights()[:4].items())
        left_out = ", ".join(self.record_.columns.drop(self._used))
        unused = {"columns not asked for": left_out} if left_out else {}
        return self._mix.choices() | {"largest weights": shares} | unused


def _steps_since_known(flow: pd.Series, lead: int) -> np.ndarray:
    """For each target, count the missing steps up to its time of issue; −1 if none is known."""
    position = pd.Series(np.arange(len(flow)))
    waited = position - position.where(flow.notna().to_numpy()).ffill()
    return waited.shift(lead).fillna(-1).to_numpy(dtype=int, copy=True)
