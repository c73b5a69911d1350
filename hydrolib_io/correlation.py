"""The correlation of two series with gaps, which the reader's checks and the methods share."""

import numpy as np
import pandas as pd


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
