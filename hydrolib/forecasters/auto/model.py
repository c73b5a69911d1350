"""A forecaster that needs nothing but the record."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.linear_model import LinearRegression

from hydrolib.forecasters.auto.ensemble import RuleEnsemble
from hydrolib.forecasters.auto.simple import SimpleMix
from hydrolib.forecasters.base import Forecaster
from hydrolib.forecasters.baselines import Climatology
from hydrolib.forecasters.lagged import Lagged
from hydrolib.forecasters.parts.bands import ErrorBands, stretches
from hydrolib.forecasters.parts.correlograms import acf
from hydrolib.forecasters.parts.lags import longest_lag
from hydrolib_io.errors import InputError
from hydrolib_io.record import COLUMNS, END_FLOW, require_input, require_precip, require_reach
from hydrolib_io.steps import format_stamps, steps_per_year

FEWEST_VALUES = 8
FEWEST_FOR_RULES = 500
COLD_START = (
    "The record does not continue the training record, so Auto starts with no snow and an average "
    "soil, and its first year of forecasts is less reliable. Begin the record a year earlier."
)
BRIDGED = 3  # missing steps that are filled with forecasts
UNLIKE = 2.0  # intervals that are stretched or shrunk by this factor call for a warning


class Auto(Forecaster):
    """Choose lags and transforms, and combine the book's models, by validation.

    A long record finer than monthly gets an ensemble of HIS models, which also read wetness, snow
    and the season, and go on learning from the flows observed after the training period. Any
    other gets a mix of simple models. Both use `end_flow`, if `resample` has added it. `summary`
    says what was chosen.

    Intervals come from out-of-sample errors within the training period. They widen or narrow with
    the misses that are known at the time of issue.

    A lead beyond two weeks is rounded up to one of a few, so its forecast starts a little earlier.
    Up to three missing flows are filled with forecasts, which use the rain observed meanwhile.
    In a longer gap the forecast fades toward the flow that the season and the rain suggest.

    Parameters
    ----------
    future_rain : bool
        Take the rain up to the forecast's own time as known. `forecast` then needs `precip`.
    inputs : list of str
        Further columns to use, such as an upstream gauge.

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
        return self._mix.weights(self._mix.rung(lead)).sort_values(ascending=False).rename("weight")

    def members(self, record: Any, lead: int = 1) -> pd.DataFrame:
        """Return each member's forecasts, for the times whose latest flow is known."""
        whole, first = self._with_past(record)
        return self._mix.members(whole, self._mix.rung(lead), np.arange(len(whole)) >= first)

    def trials(self, lead: int = 1) -> pd.DataFrame:
        """Return each member's forecasts of the training times that it was not fitted on."""
        self._compatible(None)
        return self._mix.member_trials(self._mix.rung(lead)).copy()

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
        return beyond.shift(self._mix.rung(lead), fill_value=False).iloc[first:]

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
        known = [name for name in (*COLUMNS, END_FLOW) if name in record]
        self._used = list(dict.fromkeys([*known, *inputs]))
        inputs = [name for name in inputs if name != END_FLOW]
        if END_FLOW in record and kind is RuleEnsemble:  # the simple mix has a member for it
            inputs.append(END_FLOW)
        self._last_filled: tuple[pd.DataFrame, np.ndarray, pd.DataFrame] | None = None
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

    def _predict(self, record: pd.DataFrame, lead: int, wanted: Any = True) -> pd.Series:
        lead = self._mix.rung(lead)
        waited = _steps_since_known(record["flow"], lead)
        rows = wanted & (waited >= 0) & (waited <= BRIDGED)
        filled = self._bridged(record, np.flatnonzero(rows).max(initial=0) - lead)
        forecast = self._mix.predict(filled, lead, rows).reindex(record.index)
        if (rows := wanted & (waited > BRIDGED)).any():
            forecast[rows] = self._faded(record, lead, waited)[rows]
        return forecast

    def _bridged(self, record: pd.DataFrame, last: int) -> pd.DataFrame:
        """Fill the start of each gap up to row `last` with forecasts. All leads share the work."""
        missing_for = _steps_since_known(record["flow"], 0).clip(min=0)
        missing_for[max(last + 1, 0) :] = 0  # no forecast is issued from these
        kept = self._last_filled
        if not (kept and np.array_equal(kept[1], missing_for) and kept[0].equals(record)):
            filled = record.copy()
            for count in range(1, BRIDGED + 1):
                if (rows := missing_for == count).any():
                    filled["flow"] = filled["flow"].fillna(self._mix.predict(filled, 1, rows))
            kept = self._last_filled = record.copy(), missing_for, filled
        return kept[2]

    def _extended(self, record: pd.DataFrame, steps: int, precip: Any) -> pd.DataFrame:
        require_reach(self.record_, steps)
        return super()._extended(record, steps, precip)

    def _outlook(self, extended: pd.DataFrame, known: int, *bounds: Any) -> pd.DataFrame:
        position, tables = np.arange(len(extended)), []
        rungs = np.array([self._mix.rung(k) for k in position[known:] - known + 1])
        for rung in map(int, np.unique(rungs)[::-1]):  # the longest is the first to be refused
            coming = np.append(np.zeros(known, bool), rungs == rung)
            # The intervals need the errors since the training period.
            untried = self._trials_in(extended, rung).isna() & extended["flow"].notna()
            forecast = self._predict(extended, rung, coming | untried.to_numpy())
            tables.append(self._with_interval(extended, forecast, rung, *bounds)[coming])
        return pd.concat(tables[::-1])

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
        lead = self._mix.rung(lead)
        waited = _steps_since_known(record["flow"], lead).clip(max=BRIDGED + 1)
        lower, upper = forecast.copy(), forecast.copy()
        for extra in np.unique(waited[forecast.notna()]).tolist():
            rows, bands = waited == extra, self._bands_for(lead + extra if extra <= BRIDGED else 0)
            lower[rows], upper[rows] = bands.around(forecast[rows], level)
        down, up = self._stretches(record, forecast, lead)[:, : len(record)]
        return forecast + down * (lower - forecast), forecast + up * (upper - forecast)

    def _bands_for(self, lead: int) -> ErrorBands:
        """Return the errors at a lead. Lead 0 stands for a forecast with no flow to start from."""
        if lead not in self._bands:
            trials = (
                self._mix.trials(self._mix.rung(lead)) if lead else self._usual(self.record_, 1)
            )
            self._bands[lead] = [ErrorBands(self.record_["flow"], trials)]
        return self._bands[lead][0]

    def _trials_in(self, record: pd.DataFrame, lead: int) -> pd.Series:
        """Return the trial forecasts of those times that a record shares with the training."""
        shared = record["flow"] == self.record_["flow"].reindex(record.index)
        return self._mix.trials(lead).reindex(record.index).where(shared)

    def _stretches(self, record: pd.DataFrame, forecast: pd.Series, lead: int) -> np.ndarray:
        # In-sample errors would narrow the intervals, so the trials stand in for them.
        issued = self._trials_in(record, lead).fillna(forecast)
        issued = issued.where(record["flow"].shift(lead).notna())
        return stretches(record["flow"], issued, self._bands_for(lead), lead)

    def _notes_on_the_end(self, record: pd.DataFrame) -> list[str]:
        short = len(record) < steps_per_year(record.index)
        notes = [COLD_START] if short and self._starts_cold(record) else []
        untried = self._trials_in(record, 1).isna() & record["flow"].shift().notna()
        forecast = self._predict(record, 1, (untried & record["flow"].notna()).to_numpy())
        factors = self._stretches(record, forecast, 1)[:, -1]
        if (wider := factors.max() > UNLIKE) or factors.max() < 1 / UNLIKE:
            notes.append(
                f"Recent errors are unlike the past's. They are {'larger' if wider else 'smaller'},"
                f" so the interval reaches {factors[0]:.1f} times as far down and {factors[1]:.1f} "
                "times as far up as usual. Has the river, its regulation or the gauge changed?"
            )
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

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | ({"_last_filled": None} if hasattr(self, "_mix") else {})


def _steps_since_known(flow: pd.Series, lead: int) -> np.ndarray:
    """For each target, count the missing steps up to its time of issue; −1 if none is known."""
    position = pd.Series(np.arange(len(flow)))
    waited = position - position.where(flow.notna().to_numpy()).ffill()
    return waited.shift(lead).fillna(-1).to_numpy(dtype=int, copy=True)
