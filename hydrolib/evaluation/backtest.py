"""Score models on a period that they were not fitted on."""

import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from hydrolib.errors import InputError, require_fraction
from hydrolib.evaluation.scores import scores
from hydrolib.forecasters.base import Forecaster, fitted_copy
from hydrolib.records.record import as_record
from hydrolib.records.steps import format_period


def backtest(
    model: Forecaster, record: Any, *, split: Any = 0.7, lead: int = 1, level: float | None = 0.9
) -> pd.DataFrame:
    """Fit a copy of the model before `split`, and forecast each later time `lead` steps ahead.

    Parameters
    ----------
    split : date, year or float
        The first time of the test period, or the share of the rows to fit on.
    level : float or None
        The interval's probability; None leaves the interval out.

    Returns
    -------
    DataFrame
        `observed`, `forecast`, `lower` and `upper` over the test period. A model on lagged
        inputs adds `outside_range`. `attrs` holds the lead, and notes such as that rain was
        taken as known.

    Examples
    --------
    >>> import hydrolib as hl
    >>> table = hl.backtest(hl.AR(1), hl.load_record("nile"), split="1941")
    >>> list(table), len(table)
    (['observed', 'forecast', 'lower', 'upper'], 30)
    """
    record = as_record(record)
    first = split_position(record.index, split)
    return hindcast(fitted_copy(model, record[:first]), record, first, lead=lead, level=level)


def hindcast(
    fitted: Forecaster, record: pd.DataFrame, first: int, *, lead: int, level: float | None = None
) -> pd.DataFrame:
    """Return `backtest`'s table from row `first` on, for a model that is already fitted."""
    if level is None:
        table = fitted.predict(record, lead).to_frame()
    else:
        table = fitted.predict_interval(record, lead, level=level)
    table.insert(0, "observed", record["flow"])
    if (flags := fitted.outside_range(record, lead)) is not None:
        table["outside_range"] = flags
    table.attrs = {
        **record.attrs,
        "notes": fitted.notes(),
        "lead": lead,
        "rain_known": fitted.rain_known,
    }
    return table[first:]


def contest(
    models: Mapping[str, Forecaster], record: pd.DataFrame, *, split: Any, lead: int = 1
) -> pd.DataFrame:
    """Backtest several models. Return `observed` and a column of forecasts for each."""
    training = record[: split_position(record.index, split)]
    fitted = {name: fitted_copy(model, training) for name, model in models.items()}
    return forecasts_of(fitted, record, lead=lead)[len(training) :]


def forecasts_of(
    fitted: Mapping[str, Forecaster], record: pd.DataFrame, *, lead: int = 1
) -> pd.DataFrame:
    """Return `observed` and each fitted model's forecasts, over the whole record."""
    columns = {name: model.predict(record, lead) for name, model in fitted.items()}
    table = pd.DataFrame({"observed": record["flow"], **columns})
    table.attrs = {**record.attrs, "lead": lead}
    return table


def league(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Score each model of a contest, on the times that all of them could forecast."""
    common = forecasts.where(forecasts.notna().all(axis=1), axis=0)
    reference = common.get("Persistence")
    rows = {
        name: scores(common["observed"], common[name], reference=reference)
        for name in common.columns.drop("observed")
    }
    return pd.DataFrame(rows).T.astype({"n": int}).rename_axis("model")


def periods(
    record: pd.DataFrame,
    split: Any,
    *,
    start: str | None = None,
    fit_end: str | None = None,
    end: str | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Cut out the training and the test period. A date such as "1970" includes that whole year."""
    for name, date in {"start": start, "fit_end": fit_end, "end": end}.items():
        if date is not None:
            _iso_date(name, date, record.index)
    used = as_record(record.loc[start:end])
    first = split_position(used.index, split)
    return as_record(used[:first].loc[:fit_end]), used[first:]


def split_position(index: pd.Index, split: Any) -> int:
    """Return the number of rows before a split."""
    if isinstance(split, str) and re.fullmatch(r"0?\.\d+", split):
        split = float(split)
    if isinstance(split, Real) and not isinstance(split, Integral):
        position = int(len(index) * require_fraction("A fractional split", split) + 1e-9)
    elif isinstance(index, pd.DatetimeIndex):
        position = int(np.sum(index < _iso_date("split", split, index)))
    elif str(split).isdigit():
        position = int(np.sum(index < int(split)))
    else:
        raise InputError(f"The record has no dates, so split={split!r} must be a fraction.")
    if not 0 < position < len(index):
        raise InputError(
            f"split={split!r} leaves nothing to {'test on' if position else 'fit on'}: the record "
            f"runs from {format_period(index)}. Give a date inside it, or a fraction such as 0.7."
        )
    return position


def _iso_date(name: str, date: Any, index: pd.DatetimeIndex) -> pd.Timestamp:
    try:
        # ISO only: 01/02/1990 could be read two ways.
        stamp = pd.to_datetime(str(date), format="ISO8601")
    except ValueError:
        raise InputError(
            f"{name}={date!r} is not a date. Write it as 1990 or 1990-10-01"
            + (", or give a fraction such as 0.7." if name == "split" else ".")
        ) from None
    return stamp.tz_localize(index.tz) if stamp.tz is None else stamp
