"""Forecast intervals from a model's own past errors."""

import numpy as np
import pandas as pd

from hydrolib.errors import InputError

GROUP_SIZE = 150  # errors needed for steady 5% and 95% quantiles
MOST_GROUPS = 20


class ErrorBands:
    """Quantiles of past errors, grouped by the size of the forecast.

    A river's errors grow with its flow, so one quantile for all would be too wide in a drought
    and too narrow in a flood. Between groups the quantiles are interpolated; above the highest
    they grow in proportion to the forecast. A short record has a single group.
    """

    def __init__(self, observed: pd.Series, forecast: pd.Series) -> None:
        pairs = pd.DataFrame({"forecast": forecast, "error": observed - forecast}).dropna()
        if len(pairs) < 3:
            raise InputError(
                f"Only {len(pairs)} past errors at this lead, too few for an interval. "
                "Use a longer record or a shorter lead."
            )
        count = int(np.clip(len(pairs) // GROUP_SIZE, 1, MOST_GROUPS))
        # Tied forecasts, such as the zeros of a dry river, stay in one group.
        group = (pairs["forecast"].rank(method="min") - 1) * count // len(pairs)
        groups = [rows for _, rows in pairs.groupby(group)]
        self.sizes = np.array([rows["forecast"].median() for rows in groups])
        self.errors = [rows["error"].to_numpy() for rows in groups]

    def around(self, forecast: pd.Series, level: float) -> tuple[pd.Series, pd.Series]:
        """Return the lower and upper ends for new forecasts."""
        tail = 0.5 - level / 2
        below, above = np.array([(-_exceeded(-e, tail), _exceeded(e, tail)) for e in self.errors]).T
        growth: pd.Series | float = 1.0
        if len(self.sizes) > 1 and self.sizes[0] >= 0:
            growth = (forecast / self.sizes[-1]).clip(lower=1)
        return (
            forecast + growth * np.interp(forecast, self.sizes, below.clip(max=0)),
            forecast + growth * np.interp(forecast, self.sizes, above.clip(min=0)),
        )


def _exceeded(errors: np.ndarray, chance: float) -> float:
    """Return the value that a new error exceeds with this chance.

    Weibull's plotting position gives that chance even in a small group, but n errors show none
    below 1 / (n + 1). Beyond the largest, the tail goes on exponentially, at the rate of the top
    tenth.
    """
    quantile, n = float(np.quantile(errors, 1 - chance, method="weibull")), len(errors)
    top = np.sort(errors)[-max(3, n // 10) :]
    return quantile + (top[1:] - top[0]).sum() / max(len(top) - 1, 1) * max(
        0.0, -np.log((n + 1) * chance)
    )
