"""A forecaster that needs nothing but the record."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from hydrolib.forecasters.auto.ensemble import RuleEnsemble
from hydrolib.forecasters.auto.features import Features
from hydrolib.forecasters.auto.screening import (
    HELD,
    doubts_about,
    notes_on_gaps,
    steps_since_known,
    wild_values,
)
from hydrolib.forecasters.auto.simple import SimpleMix
from hydrolib.forecasters.auto.usual import UsualFlow
from hydrolib.forecasters.base import Forecaster, one_from_each
from hydrolib.forecasters.parts.bands import ErrorBands, stretches
from hydrolib.forecasters.parts.chances import Interval
from hydrolib.forecasters.parts.memory import remembered
from hydrolib.fuzzy.sugeno import Premises
from hydrolib_io.errors import InputError, require_count, require_type
from hydrolib_io.history import same_flows
from hydrolib_io.record import COLUMNS, END_FLOW, require_input, require_precip, require_reach
from hydrolib_io.steps import steps_per_year

FEWEST_VALUES = 8
FEWEST_FOR_RULES = 500
COLD_START = (
    "The record does not continue the training record, so Auto starts with no snow and an average "
    "soil, and its first year of forecasts is less reliable. Begin the record a year earlier."
)
UNLIKE = 2.0  # intervals that are stretched or shrunk by this factor call for a warning


class Auto(Forecaster):
    """Choose lags and transforms, and combine the book's models, by validation.

    A long record finer than monthly gets an ensemble of HIS models, which also read wetness, snow
    and the season, and go on learning from the flows observed after the training period. Any
    other gets a mix of simple models. Both use `end_flow`, if `resample` has added it. `summary`
    says what was chosen.

    Intervals come from out-of-sample errors within the training period. They widen or narrow with
    the misses that are known at the time of issue.

    Beyond two weeks, the ensemble's forecast fades toward the usual flow for the season, and for
    any rain that is known. Up to three missing flows are filled with forecasts, which use the rain
    observed meanwhile. In a longer gap the forecast fades in the same way. After three missing
    steps, the season's usual temperature stands in, and a further input is done without.

    A large value that is seven times both of its neighbours is not learned from, and a warning
    names it.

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
        lead = self._direct(lead)
        return self._mix().weights(lead).sort_values(ascending=False).rename("weight")

    def members(self, record: Any, lead: int = 1) -> pd.DataFrame:
        """Return each member's forecasts, for the times whose latest flow is known."""
        whole, first = self._with_past(record)
        used, direct = whole[self.columns_], self._direct(lead)
        members = self._mix().members(used, direct, self._wild(used))
        members = members.apply(lambda forecast: self._carried_on(used, forecast, lead))
        return members[first:].dropna(how="all")

    def trials(self, lead: int = 1) -> pd.DataFrame:
        """Return each member's forecasts of the training times that it was not fitted on."""
        direct = self._direct(lead)
        trials = self._mix().member_trials(direct).reindex(self.record_.index)
        trials = trials.apply(lambda forecast: self._carried_on(self._training(), forecast, lead))
        return trials.dropna(how="all")

    def predict(self, record: Any, lead: int = 1) -> pd.Series:
        whole = self._with_past(record)[0]
        if self._starts_cold(whole):
            warnings.warn(COLD_START, stacklevel=2)
        wild = self._wild(whole[self.columns_])
        wild[same_flows(self.record_, whole)] = False  # the fit has warned of these
        for doubt in doubts_about(whole, wild):
            warnings.warn(doubt, stacklevel=2)
        return super().predict(record, lead)

    def outside_range(self, record: Any, lead: int = 1) -> pd.Series:
        """Flag forecasts that start from more flow or rain than training ever saw."""
        whole, first = self._with_past(record)
        used = [name for name in self.columns_ if name != "temp"]
        beyond = whole[used].gt(self.record_[used].max()).any(axis=1)
        return beyond.shift(require_count("lead", lead), fill_value=False).iloc[first:]

    def _fit(self, record: pd.DataFrame) -> None:
        flow = record["flow"]
        if flow.count() < FEWEST_VALUES:
            raise InputError(f"Auto needs {FEWEST_VALUES} flow values, and has {flow.count()}.")
        if self.future_rain and require_precip(record).count() <= flow.count() / 2:
            raise InputError("Most past rain is missing, so future rain cannot be used. Drop it.")
        require_type("inputs", self.inputs, Sequence[str])
        inputs = [require_input(record, name).name for name in self.inputs]
        usual = [name for name in (*COLUMNS, END_FLOW) if name in record]
        self.columns_ = list(dict.fromkeys([*usual, *inputs]))
        self.features_: list[str] | None = None
        self.premises_: dict[str, Premises] | None = None
        self._mix().weights(1)  # a record that is too short fails now

    def fit(self, record: Any) -> Self:
        super().fit(record)
        for doubt in doubts_about(self.record_, self._wild(self.record_[self.columns_])):
            warnings.warn(doubt, stacklevel=2)
        return self

    @remembered()
    def _training(self) -> pd.DataFrame:
        used = self.record_[self.columns_]
        return used.mask(self._wild(used))

    @remembered()
    def _mix(self) -> RuleEnsemble | SimpleMix:
        training = self._training()
        flow, inputs = training["flow"], [name for name in self.inputs if name != END_FLOW]
        short = flow.diff().count() < FEWEST_FOR_RULES or steps_per_year(flow.index) <= 12
        if short or flow.nunique() == 1:  # the simple mix has a member of its own for end_flow
            return SimpleMix(training, inputs, future_rain=self.future_rain)
        if END_FLOW in training:
            inputs.append(END_FLOW)
        features = Features(training, inputs, future_rain=self.future_rain)
        ensemble = RuleEnsemble(features, self.features_, self.premises_)
        self.features_, self.premises_ = ensemble.names, ensemble.premises
        return ensemble

    @remembered()
    def _usual(self) -> UsualFlow:
        return UsualFlow(self._training(), future_rain=self.future_rain)

    @remembered()
    def _without(self, name: str) -> "Auto":
        """Return the model that stands in while a further input is missing."""
        others = Auto(future_rain=self.future_rain, inputs=[n for n in self.inputs if n != name])
        return Forecaster.fit(others, self.record_.drop(columns=name))

    def _compatible(self, record: Any) -> pd.DataFrame:
        record = super()._compatible(record)
        for name in self.columns_:
            if name not in record:
                raise InputError(f"Auto was fitted with {name}, and this record has none. Add it.")
        return record

    def _direct(self, lead: int) -> int:
        """Return the lead that the members forecast. A longer one is carried on from it."""
        self._compatible(None)
        return min(require_count("lead", lead), self._mix().reach)

    def _wild(self, used: pd.DataFrame) -> pd.DataFrame:
        return wild_values(used, self.record_[self.columns_])

    def _starts_cold(self, whole: pd.DataFrame) -> bool:
        has_stores = isinstance(self._mix(), RuleEnsemble) and "precip" in self.columns_
        return has_stores and whole.index[0] > self.record_.index[0]

    def _predict(self, record: pd.DataFrame, lead: int) -> pd.Series:
        used = record[self.columns_]
        forecast = self._carried_on(used, self._issued(used, self._direct(lead), len(used)), lead)
        for name, rows in self._outdated(used, lead):
            forecast = forecast.mask(rows, self._without(name)._predict(record, lead))
        return forecast

    @remembered(last=100)
    def _issued(self, used: pd.DataFrame, lead: int, known: int) -> pd.Series:
        """Return the forecasts that are issued at the first `known` rows."""
        forecast = self._mix().predict(self._bridged(used, known), lead, self._lessons_lost(used))
        waited = _waited(used["flow"], lead)
        waited.iloc[known + lead :] = np.nan  # no forecast is issued from the future
        if (waited > HELD).any():
            forecast = forecast.mask(waited > HELD, self._usual().after_gap(used, lead, waited))
        return forecast

    @remembered(last=2)
    def _bridged(self, used: pd.DataFrame, known: int) -> pd.DataFrame:
        """Fill the start of each gap in the first `known` rows with forecasts."""
        filled, missing_for = used.copy(), steps_since_known(used["flow"][:known])
        for count in range(1, HELD + 1):
            stamps = missing_for.index[missing_for == count]
            if len(stamps):
                forecast = self._mix().predict(filled, 1, self._lessons_lost(used))
                filled.loc[stamps, "flow"] = forecast[stamps]
        return filled

    @remembered(last=2)
    def _lessons_lost(self, used: pd.DataFrame) -> pd.DataFrame:
        """Mark the wild values, and the gaps after them, which are bridged from them."""
        wild = self._wild(used).astype(float)
        return wild.where(used.notna()).ffill() == 1

    def _carried_on(self, used: pd.DataFrame, direct: pd.Series, lead: int) -> pd.Series:
        """Take forecasts at the members' longest lead further, from the same times of issue."""
        reach = self._mix().reach
        if lead <= reach:
            return direct
        usual = self._usual().at(used, None)
        return usual + self._usual().share_left(reach, lead) * (direct - usual).shift(lead - reach)

    def _outdated(self, used: pd.DataFrame, lead: int) -> Iterator[tuple[str, pd.Series]]:
        """Yield each further input that is long missing at a time of issue, with the targets."""
        for name in self.inputs:
            missing = used[name].ffill(limit=HELD).isna()
            if missing[:-lead].any():
                yield name, missing.shift(lead, fill_value=False)

    def _extended(self, record: pd.DataFrame, steps: int, precip: Any) -> pd.DataFrame:
        require_reach(self.record_, steps)
        return super()._extended(record, steps, precip)

    def _outlook(self, extended: pd.DataFrame, known: int) -> tuple[pd.Series, Interval]:
        for name, rows in self._outdated(extended[: known + 1], 1):
            if rows.iloc[-1]:
                return self._without(name)._outlook(extended, known)
        used, future = extended[self.columns_], extended.index[known:]
        leads, reach = np.arange(1, len(future) + 1), self._mix().reach
        near = [self._issued(used, k, known) for k in leads[:reach].tolist()]
        forecast = one_from_each(near, future[:reach]).reindex(future)
        if len(future) > reach:
            usual = self._usual().at(used, None)[future]
            departure = (forecast - usual).iloc[reach - 1]
            forecast = forecast.fillna(usual + self._usual().share_left(reach, leads) * departure)
        forecast = forecast.clip(lower=self._floor())
        # A far step has the factors of the members' longest lead.
        direct = np.minimum(leads, reach).tolist()
        by_lead = {k: self._stretches(used, k, known)[:, known - 1 + k] for k in set(direct)}
        factors = np.transpose([by_lead[k] for k in direct])
        ages = leads + _waited(used["flow"], 1).iloc[known]
        return forecast, partial(self._around, forecast, _kinds(ages, leads, reach), factors)

    def _interval(
        self, record: pd.DataFrame, forecast: pd.Series, lead: int, level: float
    ) -> tuple[pd.Series, pd.Series]:
        used, direct = record[self.columns_], self._direct(lead)
        factors = self._stretches(used, direct, len(used))
        factors = np.hstack([np.ones((2, lead - direct)), factors])[:, : len(used)]
        ages = lead + _waited(used["flow"], lead).to_numpy()
        lower, upper = self._around(forecast, _kinds(ages, lead, self._mix().reach), factors, level)
        for name, rows in self._outdated(used, lead):
            other = self._without(name)._interval(record, forecast, lead, level)
            lower, upper = lower.mask(rows, other[0]), upper.mask(rows, other[1])
        return lower, upper

    def _around(
        self, forecast: pd.Series, kinds: np.ndarray, factors: np.ndarray, level: float
    ) -> tuple[pd.Series, pd.Series]:
        """Put around each forecast the past errors of its kind, stretched down and up."""
        lower, upper = forecast.copy(), forecast.copy()
        for kind in np.unique(kinds[forecast.notna()]).tolist():
            rows = kinds == kind
            lower[rows], upper[rows] = self._bands(kind).around(forecast[rows], level)
        down, up = factors
        return forecast + down * (lower - forecast), forecast + up * (upper - forecast)

    @remembered()
    def _bands(self, lead: int) -> ErrorBands:
        """Return the errors at a lead. Lead 0 stands for a forecast with no flow to start from."""
        training = self._training()
        if lead == 0 or (lead > self._mix().reach and lead > len(training) / 2):
            return ErrorBands(training["flow"], self._usual().at(training, 1))
        return ErrorBands(training["flow"], self._past_forecasts(lead))

    def _past_forecasts(self, lead: int) -> pd.Series:
        trials = self._mix().trials(self._direct(lead)).reindex(self.record_.index)
        return self._carried_on(self._training(), trials, lead)

    @remembered(last=100)
    def _stretches(self, used: pd.DataFrame, lead: int, known: int) -> np.ndarray:
        # In-sample errors would narrow the intervals, so the trials stand in for them.
        trials = self._past_forecasts(lead).reindex(used.index)
        trials = trials.where(same_flows(self.record_, used))
        issued = trials.fillna(self._issued(used, lead, known))
        issued = issued.where(used["flow"].shift(lead).notna())
        return stretches(used["flow"], issued, self._bands(lead), lead)

    def _notes_on_the_end(self, record: pd.DataFrame) -> list[str]:
        used = record[self.columns_]
        notes = doubts_about(used, self._wild(used)) + notes_on_gaps(used, self.inputs)
        if len(record) < steps_per_year(record.index) and self._starts_cold(record):
            notes.insert(0, COLD_START)
        down, up = self._stretches(used, 1, len(used))[:, -1]
        if not 1 / UNLIKE <= max(down, up) <= UNLIKE:
            notes.append(
                f"Recent errors are unlike the past's. They are "
                f"{'larger' if max(down, up) > 1 else 'smaller'}, so the interval reaches "
                f"{down:.1f} times as far down and {up:.1f} times as far up as usual. Has the "
                "river, its regulation or the gauge changed?"
            )
        return notes

    def _details(self) -> dict[str, Any]:
        shares = ", ".join(f"{name} ({share:.0%})" for name, share in self.weights()[:4].items())
        details = self._mix().choices() | {"largest weights": shares}
        left_out = self.record_.columns.drop(self.columns_)
        if len(left_out):
            details["columns not asked for"] = ", ".join(left_out)
        return details


def _waited(flow: pd.Series, lead: int) -> pd.Series:
    """For each target, count the missing flows up to its time of issue."""
    return steps_since_known(flow).shift(lead)


def _kinds(ages: np.ndarray, leads: np.ndarray | int, reach: int) -> np.ndarray:
    """Return the lead whose past errors suit each forecast, given the age of its last flow.

    Far leads differ little, and share the errors at 2, 4, 8, … times the members' longest.
    """
    ages = np.where(ages - leads <= HELD, ages, 0)
    doublings = np.ceil(np.log2(ages.clip(min=1) / reach))
    return np.where(ages > reach + HELD, reach * 2**doublings, ages).astype(int)
