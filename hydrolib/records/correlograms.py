"""Correlograms of a record with gaps."""

import numpy as np
import pandas as pd

EDGE = 0.999  # on each partial autocorrelation, which keeps a model's roots off the unit circle


def cross_correlation(earlier: pd.Series, later: pd.Series, max_lag: int) -> pd.Series:
    """Correlate `later` with `earlier` at lags 0 to `max_lag`.

    Each sum of products is scaled up for the values whose partner is missing. Otherwise gaps
    would pull every correlation toward zero.
    """
    x, y = ((series - series.mean()).to_numpy() for series in (earlier, later))
    has_x, has_y, x, y = ~np.isnan(x), ~np.isnan(y), np.nan_to_num(x), np.nan_to_num(y)
    sums = []
    for lag in range(min(max_lag, len(x) - 1) + 1):
        a, b = x[: len(x) - lag], y[lag:]
        paired = (a**2 @ has_y[lag:]) * (b**2 @ has_x[: len(a)])
        sums.append(a @ b * np.sqrt((a @ a) * (b @ b) / paired) if paired else 0.0)
    return pd.Series(np.array(sums) / (np.sqrt((x @ x) * (y @ y)) or 1.0)).rename_axis("lag")


def acf(series: pd.Series, max_lag: int) -> pd.Series:
    """Return the autocorrelations at lags 1 to `max_lag`."""
    series = series.loc[series.first_valid_index() : series.last_valid_index()]
    return cross_correlation(series, series, max_lag)[1:]


def pacf(series: pd.Series, max_lag: int) -> pd.Series:
    """Return the partial autocorrelations: Φₖ of the Yule-Walker AR(k), for k to `max_lag`."""
    correlations = acf(series, max_lag)
    partials: list[float] = []
    r = correlations.to_numpy()
    for k in range(len(r)):
        phi = from_partials(partials)
        partial = (r[k] - phi @ r[:k][::-1]) / (1 - phi @ r[:k])
        # With gaps, the correlations may be those of no stationary series.
        partials.append(float(partial if abs(partial) < 1 else EDGE * np.sign(partial)))
    return pd.Series(partials, index=correlations.index, dtype=float)


def from_partials(partials: list[float]) -> np.ndarray:
    """Turn partial autocorrelations into AR coefficients, by the Durbin-Levinson recursion."""
    values: list[float] = []
    for partial in partials:
        values = [a - partial * b for a, b in zip(values, values[::-1], strict=True)] + [partial]
    return np.array(values)


def noise_band(series: pd.Series) -> float:
    """Return the limit within which 95% of white noise's correlations fall."""
    return float(1.96 / np.sqrt((series.notna() & series.shift(fill_value=0).notna()).sum() or 1))
