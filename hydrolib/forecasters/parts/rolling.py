"""Out-of-sample forecasts within a training period, from a rolling origin."""

import itertools

import numpy as np
import pandas as pd

from hydrolib.forecasters.base import Forecaster, fitted_copy
from hydrolib_io.errors import InputError

Fits = list[tuple[Forecaster, slice]]


def rolling_fits(model: Forecaster, record: pd.DataFrame, blocks: int = 3) -> Fits:
    """Cut the later half of the values into blocks, and fit a copy on all that precedes each."""
    counted = record["flow"].notna().cumsum().to_numpy()
    edges = np.searchsorted(counted, np.linspace(0.5, 1, blocks + 1) * counted[-1]) + 1
    try:
        return [(fitted_copy(model, record[:a]), slice(a, b)) for a, b in itertools.pairwise(edges)]
    except InputError as error:
        raise InputError(f"A trial fit on part of the training period failed: {error}") from None


def rolling_forecasts(fits: Fits, record: pd.DataFrame, lead: int) -> pd.Series:
    return pd.concat([model.predict(record[: rows.stop], lead)[rows] for model, rows in fits])
