"""Correlograms of a record with gaps."""

import numpy as np
import pandas as pd


def cross_correlation(earlier: pd.Series, later: pd.Series, max_lag: int) -> pd.Series:
    """Correlate `later` with `earlier` at lags 0 to `max_lag`. A gap adds nothing to a sum."""
    x, y = (np.nan_to_num((series - series.mean()).to_numpy()) for series in (earlier, later))
    sums = np.array([x[: len(x) - lag] @ y[lag:] for lag in range(min(max_lag, len(x) - 1) + 1)])
    return pd.Series(sums / (np.sqrt((x @ x) * (y @ y)) or 1.0)).rename_axis("lag")


def acf(series: pd.Series, max_lag: int) -> pd.Series:
    """Return the autocorrelations at lags 1 to `max_lag`."""
    return cross_correlation(series, series, max_lag)[1:]


def pacf(series: pd.Series, max_lag: int) -> pd.Series:
    """Return the partial autocorrelations: Φₖ of the Yule-Walker AR(k), for k to `max_lag`."""
    from scipy.linalg import solve_toeplitz

    r = np.append(1.0, acf(series, max_lag))
    last = {lag: solve_toeplitz(r[:lag], r[1 : lag + 1])[-1] for lag in range(1, len(r))}
    return pd.Series(last, dtype=float).rename_axis("lag")


def noise_band(series: pd.Series) -> float:
    """Return the limit within which 95% of white noise's correlations fall."""
    return float(1.96 / np.sqrt(series.count()))
