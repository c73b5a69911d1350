"""Forecast intervals from a model's own past errors."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd

from hydrolib_io.errors import InputError

GROUP_SIZE = 150  # errors needed for steady 5% and 95% quantiles
MOST_GROUPS = 20
CHANCE_LEVELS = (0.05, 0.25, 0.5, 0.7, 0.8, 0.9, 0.96, 0.99, 0.998)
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
        group = (pairs["forecast"].rank(method="min") - 1) * count // len(pairs)
        (size, error), group = pairs.to_numpy().T, group.to_numpy()
        groups = [group == number for number in np.unique(group)]
        self.sizes = np.array([np.median(size[rows]) for rows in groups])
        self.errors = [error[rows] for rows in groups]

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


def stretches(observed: pd.Series, forecast: pd.Series, bands: ErrorBands, lead: int) -> np.ndarray:
    """Return the factors on the lower and upper reach of each time's interval, and of the next.

    Each end moves out when a flow passes it, and creeps back when none does, so in the long run it
    is passed as often as it should be. This is adaptive conformal prediction (Gibbs and Candès
    2021), on the interval's width. A miss counts only once it is known, `lead` steps after issue.
    """
    pace, error, factors = PACE / lead**0.5, (observed - forecast).to_numpy(), []
    for sign, end in zip((-1, 1), bands.around(forecast, 1 - 2 * MISSES), strict=True):
        with np.errstate(divide="ignore", invalid="ignore"):
            needed = np.log(sign * error / np.abs((end - forecast).to_numpy()))
        needed[sign * error <= 0] = -np.inf
        logs, latest, out, back = [0.0] * lead, 0.0, pace * (1 - MISSES), pace * MISSES
        # `logs` grows as it is read: each miss sets the factor of the time `lead` steps later.
        for least, used in zip(needed.tolist(), logs, strict=False):
            if least > used and latest < MOST:
                latest += out
            elif least <= used and latest > LEAST:  # neither holds for a gap
                latest -= back
            logs.append(latest)
        factors.append(np.exp(logs[: len(error) + 1]))
    return np.array(factors)


def chance_above(
    threshold: float, ends: Mapping[float, tuple[pd.Series, pd.Series]], floor: float
) -> np.ndarray:
    """Return the chance of a flow above `threshold`, from the ends of intervals at many levels.

    Those ends are quantiles. Between them the chance is interpolated, and beyond them it is held.
    """
    if not isinstance(threshold, Real) or not math.isfinite(threshold):
        raise InputError(f"threshold must be a flow in the record's units, not {threshold!r}.")
    chances = np.sort([0.5 + side * level / 2 for level in ends for side in (-1, 1)])[::-1]
    quantiles = np.sort(np.maximum([end for pair in ends.values() for end in pair], floor), axis=0)
    return np.array([np.interp(threshold, row, chances) + 0 * row[0] for row in quantiles.T])


def _exceeded(errors: np.ndarray, chance: float) -> float:
    """Return the value that a new error exceeds with this chance.

    Weibull's plotting position gives that chance even in a small group, but n errors show none
    below 1 / (n + 1). Beyond the largest, the tail goes on exponentially, at the rate of the top
    tenth.
    """
    ordered, n = np.sort(errors), len(errors)
    quantile = float(np.interp((1 - chance) * (n + 1), np.arange(1, n + 1), ordered))
    top = ordered[-max(3, n // 10) :]
    return quantile + (top[1:] - top[0]).sum() / max(len(top) - 1, 1) * max(
        0.0, -np.log((n + 1) * chance)
    )
