"""The interface that every forecaster shares."""

from statistics import NormalDist
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, clone

from hydrolib.forecasters.parts.bands import CHANCE_LEVELS, ErrorBands, chance_above
from hydrolib.saving import Savable
from hydrolib_io.errors import InputError, require_count, require_fraction
from hydrolib_io.frames import as_record
from hydrolib_io.record import UNKNOWN_UNITS
from hydrolib_io.steps import following, format_period, format_stamps, step_name


class Forecaster(Savable, BaseEstimator):
    """A model of a record.

    To write your own, store its settings in `__init__`, and write two methods.

    `_fit(record)`
        Learns from the training record.
    `_predict(record, lead)`
        Returns a Series on the record's index. Its value at each time may use only the rows that
        lie `lead` or more steps before.

    Unless you also write `_interval(record, forecast, lead, level)`, the intervals come from the
    errors that the model makes, out of sample, within the training record.

    Attributes
    ----------
    record_ : DataFrame
        The training record.
    """

    def fit(self, record: Any) -> Self:
        """Learn from a record, a Series, or a frame with one column."""
        record = as_record(record)
        if record["flow"].count() == 0:
            raise InputError("The training period holds no flow values. Choose another period.")
        self.record_ = record
        # Flow cannot be negative, but a series that has been negative can be again.
        self._floor = 0.0 if record["flow"].min() >= 0 else -np.inf
        self._bands: dict[int, list[ErrorBands]] = {}
        self._rehearsal: Forecaster | None = None
        try:
            self._fit(record)
        except BaseException:
            del self.record_  # a failed fit must not pass for a fitted model
            raise
        return self

    def predict(self, record: Any, lead: int = 1) -> pd.Series:
        """Forecast each time of `record` from what was known `lead` steps before it.

        The result is NaN where an input is missing. On the training period it is in-sample.
        A record that continues the training record is given that as its past.
        """
        whole, first = self._with_past(record)
        forecast = self._predict(whole, require_count("lead", lead))
        if not isinstance(forecast, pd.Series) or not forecast.index.equals(whole.index):
            raise InputError(
                f"{type(self).__name__}._predict must return a Series on the record's index."
            )
        floored = np.maximum(forecast.to_numpy(dtype=float), self._floor)
        forecast = pd.Series(floored, index=whole.index, name="forecast").iloc[first:]
        forecast.attrs = {**whole.attrs, "lead": lead}
        return forecast

    def predict_interval(
        self, record: Any, lead: int = 1, *, level: float = 0.9, threshold: float | None = None
    ) -> pd.DataFrame:
        """Return `forecast`, with the `lower` and `upper` ends of its interval.

        With a `threshold`, the column `chance` is the probability of a flow above it.
        """
        whole, first = self._with_past(record)
        forecast = self.predict(whole, lead)
        table = self._with_interval(whole, forecast, lead, level, threshold).iloc[first:]
        table.attrs = {**whole.attrs, "lead": lead}
        return table

    def forecast(
        self,
        steps: int,
        level: float = 0.9,
        *,
        precip: Any = None,
        history: Any = None,
        threshold: float | None = None,
    ) -> pd.DataFrame:
        """Forecast the `steps` times after the training record, with intervals.

        `precip` gives the rain of those times, to a model that takes rain as known. `history` is
        a newer record to forecast from instead, with no new fit. `threshold` adds `chance`, as in
        `predict_interval`. `attrs["notes"]` tells of any fallback.
        """
        steps = require_count("steps", steps)
        record = self._with_past(history)[0]
        extended, known = self._extended(record, steps, precip), len(record)
        table = self._outlook(extended, known, level, threshold).set_axis(extended.index[known:])
        if table["forecast"].isna().any():
            raise InputError(
                f"{type(self).__name__} cannot forecast from the record's end, "
                f"{format_stamps(record.index)[-1]}: a value that it needs is missing. "
                "Cut the record before the gap, or use Auto, which bridges gaps."
            )
        table.attrs = {**record.attrs, "notes": self.notes() + self._notes_on_the_end(record)}
        return table

    def summary(self) -> pd.Series:
        """Return the settings, the training period and what was learned."""
        record = self._compatible(None)
        report = {
            "model": " ".join(repr(self).split()),
            "fitted on": format_period(record.index),
            "values": int(record["flow"].count()),
        }
        return pd.Series(report | self._details(), dtype=object, name="summary")

    def notes(self) -> list[str]:
        """Return what a reader of this model's results must be told."""
        note = "Rain at the forecast's own time was taken as known: this is a simulation."
        return [note] if self.rain_known else []

    def outside_range(self, record: Any, lead: int = 1) -> pd.Series | None:
        """Flag forecasts that rest on inputs beyond the training range, if the model has one."""
        return None

    @property
    def rain_known(self) -> bool:
        """Whether the model reads rain that falls after the forecast is issued."""
        return False

    def _fit(self, record: pd.DataFrame) -> None:
        raise NotImplementedError

    def _predict(self, record: pd.DataFrame, lead: int) -> pd.Series:
        raise NotImplementedError

    def _details(self) -> dict[str, Any]:
        return {}

    def _notes_on_the_end(self, record: pd.DataFrame) -> list[str]:
        return []

    def _outlook(
        self, extended: pd.DataFrame, known: int, level: float, threshold: float | None
    ) -> pd.DataFrame:
        """Forecast the rows after the `known` ones."""
        return pd.concat(
            self.predict_interval(extended[: known + k], k, level=level, threshold=threshold)[-1:]
            for k in range(1, len(extended) - known + 1)
        )

    def _with_interval(
        self, record: pd.DataFrame, forecast: pd.Series, lead: int, level: float, threshold: Any
    ) -> pd.DataFrame:
        lower, upper = self._interval(record, forecast, lead, require_fraction("level", level))
        table = pd.DataFrame({"forecast": forecast, "lower": lower, "upper": upper})
        table = np.maximum(table, self._floor)
        if threshold is not None:
            ends = {p: self._interval(record, forecast, lead, p) for p in CHANCE_LEVELS}
            table["chance"] = chance_above(threshold, ends, self._floor)
        return table

    def _interval(
        self, record: pd.DataFrame, forecast: pd.Series, lead: int, level: float
    ) -> tuple[pd.Series, pd.Series]:
        if lead not in self._bands:
            # The trial fit shows how errors grow out of sample; the real one, any bias of its own.
            trials = self._rehearse(lead), self.predict(self.record_, lead)
            self._bands[lead] = [ErrorBands(self.record_["flow"], trial) for trial in trials]
        lowers, uppers = zip(*(b.around(forecast, level) for b in self._bands[lead]), strict=True)
        return np.minimum(*lowers), np.maximum(*uppers)

    def _rehearse(self, lead: int) -> pd.Series:
        """Forecast the later half of the training values with a copy fitted on the earlier."""
        counted = self.record_["flow"].notna().cumsum().to_numpy()
        half = int(np.searchsorted(counted, counted[-1] / 2)) + 1
        try:
            if self._rehearsal is None:
                self._rehearsal = clone(self).fit(self.record_[:half])
            return self._rehearsal.predict(self.record_, lead)[half:]
        except InputError as error:
            raise InputError(
                "Intervals come from a trial fit on half of the training period, which failed: "
                f"{error} For forecasts without intervals, call predict, or backtest with "
                "level=None."
            ) from None

    def _compatible(self, record: Any) -> pd.DataFrame:
        """Check that a record has the training record's step and units; None stands for that."""
        if not hasattr(self, "record_"):
            raise InputError(f"This {type(self).__name__} is not fitted. Call fit(record) first.")
        if record is None:
            return self.record_
        record = as_record(record)
        fitted, given = step_name(self.record_.index), step_name(record.index)
        if fitted != given:
            raise InputError(
                f"The model was fitted on a record that is {fitted}, and this one is {given}. "
                "Resample one of them."
            )
        units = {self.record_.attrs["units"]["flow"], record.attrs["units"]["flow"]}
        if len(units - {UNKNOWN_UNITS}) > 1:
            raise InputError(f"The two records' units differ ({sorted(units)}). Convert one.")
        return record

    def _with_past(self, record: Any) -> tuple[pd.DataFrame, int]:
        """Put before a record the training rows that lead up to it, and count them."""
        record, training = self._compatible(record), self.record_
        if record.index[0] == training.index[0]:
            return record, 0
        stamps = training.index.append(following(training.index, 1))
        first = int(stamps.get_indexer(record.index[:1])[0])
        if first <= 0:
            return record, 0
        # A few flows may have been revised. If most differ, this is another river.
        shared = pd.concat([training["flow"], record["flow"]], axis=1, join="inner").dropna()
        if np.isclose(shared.iloc[:, 0], shared.iloc[:, 1], rtol=0.01).sum() < len(shared) / 2:
            return record, 0
        whole = pd.concat([training.iloc[:first].reindex(columns=record.columns), record])
        whole.attrs = record.attrs
        return as_record(whole.rename_axis(record.index.name)), first

    def _extended(self, record: pd.DataFrame, steps: int, precip: Any) -> pd.DataFrame:
        future = following(record.index, steps)
        extended = record.reindex(record.index.append(future))
        if precip is None and self.rain_known:
            raise InputError(
                "This model takes the rain at the forecast's own time as known. "
                f"Pass precip= with {steps} future values, or use a model that does not."
            )
        if precip is not None:
            if not self.rain_known:
                raise InputError(
                    "This model does not use future rain. Leave precip out, or use rain lag 0 or "
                    "Auto(future_rain=True)."
                )
            if isinstance(precip, pd.Series) and isinstance(precip.index, pd.DatetimeIndex):
                precip = precip.reindex(future)
            rain = np.asarray(precip, dtype=float)
            if rain.shape != (steps,) or not (np.isfinite(rain) & (rain >= 0)).all():
                raise InputError(
                    f"precip must hold {steps} values, none missing or negative, "
                    f"for {format_period(future)}."
                )
            extended.loc[future, "precip"] = rain
        return extended


def normal_interval(
    forecast: pd.Series, deviation: Any, level: float
) -> tuple[pd.Series, pd.Series]:
    """Return the central interval of normal errors with this standard deviation."""
    half_width = NormalDist().inv_cdf(0.5 + level / 2) * deviation
    return forecast - half_width, forecast + half_width


def fitted_copy(model: Any, record: pd.DataFrame) -> Forecaster:
    """Fit a fresh copy of a forecaster, leaving the given one as it is."""
    if not isinstance(model, Forecaster):
        raise InputError(
            f"{model!r} is not a forecaster. Pass an instance such as AR(2), "
            "or wrap a regressor: Lagged(regressor, flow_lags=[1, 2])."
        )
    return clone(model).fit(record)
