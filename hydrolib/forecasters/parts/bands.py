"""Forecast intervals from a model's own past errors."""

import numpy as np
import pandas as pd

from hydrolib_io.errors import InputError

GROUP_SIZE = 150  # errors needed for steady 5% and 95% quantiles
MOST_GROUPS = 20
MISSES = 0.05  # the share of flows beyond each end of a 90% interval, which `stretches` steers to
PACE = 0.05  # a miss moves that end out by about this share
LEAST, MOST = -1.5, 3.0  # limits to a stretch's logarithm: a dry river never misses below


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
        ranks = pairs["forecast"].rank(method="min").to_numpy() - 1
        group = ranks * count // len(pairs)
        size, error = pairs.to_numpy().T
        groups = [group == number for number in np.unique(group)]
        self.sizes = np.array([np.median(size[rows]) for rows in groups])
        self.errors = [np.sort(error[rows]) for rows in groups]

    def around(self, forecast: pd.Series, level: float) -> tuple[pd.Series, pd.Series]:
        """Return the lower and upper ends for new forecasts."""
        tail = 0.5 - level / 2
        above = np.array([_exceeded(errors, tail) for errors in self.errors])
        below = np.array([-_exceeded(-errors[::-1], tail) for errors in self.errors])
        growth: pd.Series | float = 1.0
        if len(self.sizes) > 1 and self.sizes[0] >= 0:
            growth = (forecast / self.sizes[-1]).clip(lower=1)
        return (
            forecast + growth * np.interp(forecast, self.sizes, below.clip(max=0)),
            forecast + growth * np.interp(forecast, self.sizes, above.clip(min=0)),
        )


def stretches(observed: pd.Series, forecast: pd.Series, bands: ErrorBands, lead: int) -> np.ndarray:
    """Return the factors on the lower and upper reach of each time's interval, and of the next.

    Each end moves out when a flow passes it, and creeps back when none does, so in the long run it
    is passed as often as it should be. This is adaptive conformal prediction (Gibbs and Candès
    2021), on the interval's width. A miss counts only once it is known, `lead` steps after issue.
    """
    error = (observed - forecast).to_numpy()
    lower, upper = bands.around(forecast, 1 - 2 * MISSES)
    down = _adapted(-error, (forecast - lower).to_numpy(), lead)
    up = _adapted(error, (upper - forecast).to_numpy(), lead)
    return np.array([down, up])


def _adapted(error: np.ndarray, reach: np.ndarray, lead: int) -> np.ndarray:
    """Return the factors for one end. An `error` is positive toward that end."""
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = np.log(error / np.abs(reach))  # the stretch that would just have held the flow
    needed[error <= 0] = -np.inf
    pace = PACE / lead**0.5
    logs, latest = [0.0] * lead, 0.0
    for time, least in enumerate(needed.tolist()):  # in a gap it is NaN, and neither case holds
        if least > logs[time] and latest < MOST:
            latest += pace * (1 - MISSES)
        elif least <= logs[time] and latest > LEAST:
            latest -= pace * MISSES
        logs.append(latest)  # for the time `lead` steps later
    return np.exp(logs[: len(error) + 1])


def _exceeded(ordered: np.ndarray, chance: float) -> float:
    """Return the value that a new error exceeds with this chance, from past ones in rising order.

    Weibull's plotting position gives that chance even in a small group, but n errors show none
    below 1 / (n + 1). Beyond the largest, the tail goes on exponentially, at the rate of the top
    tenth.
    """
    n = len(ordered)
    quantile = float(np.interp((1 - chance) * (n + 1), np.arange(1, n + 1), ordered))
    top = ordered[-max(3, n // 10) :]
    mean_excess = (top[1:] - top[0]).sum() / max(len(top) - 1, 1)
    beyond = max(0.0, -np.log((n + 1) * chance))
    return quantile + mean_excess * beyond
