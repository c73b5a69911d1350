"""Split a record, and forecast the period that a model was not fitted on."""

import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from hydrolib.errors import InputError, require_fraction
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
    fitted = fitted_copy(model, record[:first])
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
    """Return `compare`'s forecasts. Student notebooks of version 0.1 import it from here."""
    from hydrolib.evaluation.comparison import compare

    return compare(models, record, split=split, lead=lead).forecasts[["observed", *models]]


def split_record(
    record: pd.DataFrame,
    split: Any,
    *,
    start: str | None = None,
    fit_end: str | None = None,
    end: str | None = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the training and the test period. `split` is as in `backtest`.

    `start` and `end` cut the record, and `fit_end` ends the training early. A date such as "1970"
    includes that whole year.
    """
    record = as_record(record)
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
    elif str(split).isdigit() and not (isinstance(split, str) and index[0] <= 1):
        position = int(np.sum(index < int(split)))
    else:
        raise InputError(
            f"The record has no dates, so split={split!r} cannot be one. Give a fraction such as "
            "0.7, or give the record a column of dates."
        )
    if not 0 < position < len(index):
        raise InputError(
            f"split={split!r} leaves nothing to {'test on' if position else 'fit on'}: the record "
            f"runs from {format_period(index)}. Give a date inside it, or a fraction such as 0.7."
        )
    return position


def _iso_date(name: str, date: Any, index: pd.Index) -> pd.Timestamp:
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError(f"The record has no dates, so {name} cannot be {date!r}. Leave it out.")
    try:
        # ISO only: 01/02/1990 could be read two ways.
        stamp = pd.to_datetime(str(date), format="ISO8601")
    except ValueError:
        raise InputError(
            f"{name}={date!r} is not a date. Write it as 1990 or 1990-10-01"
            + (", or give a fraction such as 0.7." if name == "split" else ".")
        ) from None
    return stamp.tz_localize(index.tz) if stamp.tz is None else stamp
