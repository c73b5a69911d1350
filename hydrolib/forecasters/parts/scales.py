"""Scales on which a skewed, seasonal series is easier to model."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from hydrolib.forecasters.parts.seasons import SeasonalCycle, has_seasons
from hydrolib_io.errors import InputError, require_choice, require_non_negative

POWERS = {None: 1.0, "sqrt": 0.5, "log": 0.0, "box-cox": None}
KNEE = 0.98  # the quantile of the positive values at which a linear tail starts
LARGEST = 1e100  # keeps a runaway forecast on logarithms finite, so that it can be scored


class Scale:
    """A power transform and an optional removal of the seasons, fitted on a training series.

    Parameters
    ----------
    transform : {None, "sqrt", "log", "box-cox"} or float
        A float is a power in [0, 1], with 0 for the logarithm. Box-Cox takes the likeliest.
    offset : float, optional
        For "log" and "box-cox", the share of the training mean that is added first, so that
        zeros have a logarithm. By default 1% if the series has zeros, else none.
    linear_tail : bool
        For the highest flows, follow the transform's tangent, so that the way back does not
        multiply a flood's error.
    """

    def __init__(
        self,
        series: pd.Series,
        transform: str | float | None,
        *,
        deseasonalise: bool = False,
        offset: float | None = None,
        linear_tail: bool = False,
    ) -> None:
        if isinstance(transform, float | int) and 0 <= transform <= 1:
            power: float | None = float(transform)
        else:
            require_choice("transform", transform, POWERS)
            power = POWERS[transform]  # type: ignore[index]
        if power != 1 and series.min() < 0:
            raise InputError(
                f"The transform {transform!r} needs values of at least 0, but {series.name} is "
                f"{series.min():g} at {series.idxmin()}. Use transform=None, or correct the value."
            )
        self.offset = 0.0
        if not power:
            share = (0.01 if series.min() == 0 else 0.0) if offset is None else offset
            self.offset = require_non_negative("offset", share) * (float(series.mean()) or 1.0)
        if not power and series.min() + self.offset <= 0:
            raise InputError(f"{series.name} has zeros, so a logarithm needs an offset above 0.")
        shifted = series.dropna().to_numpy() + self.offset
        self.power = _likeliest_power(shifted) if power is None else power
        # A later zero in a record that had none is read as half of its lowest value.
        self._lowest = 0.0 if self.power else (self.offset or shifted.min() / 2)
        flowing = shifted[shifted > self.offset]
        self._knee = float(np.quantile(flowing, KNEE)) if linear_tail and len(flowing) else None
        self._cycle = None
        if deseasonalise:
            if not has_seasons(series):
                raise InputError(
                    "Removing the seasons needs a dated record finer than annual, with two years "
                    "of training values in all months. Set deseasonalise=False."
                )
            self._cycle = SeasonalCycle(self.forward(series))

    def forward(self, series: pd.Series) -> pd.Series:
        """Take values to the model's scale."""
        values, index = series.to_numpy(), series.index  # numpy: pandas' clip is far slower
        if self.power != 1:
            shifted = (values + self.offset).clip(min=self._lowest)
            values = self._curve(np.minimum(shifted, self._knee or np.inf))
            if self._knee:
                values += self._slope(self._knee) * (shifted - self._knee).clip(min=0)
        if self._cycle is not None:
            values = (values - self._cycle.mean(index)) / self._cycle.deviation(index)
        return pd.Series(values, index=index, name=series.name)

    def inverse(self, series: pd.Series) -> pd.Series:
        """Take values back to the record's units."""
        values, index = series.to_numpy(), series.index
        if self._cycle is not None:
            values = values * self._cycle.deviation(index) + self._cycle.mean(index)
        if self.power != 1:
            top = self._curve(self._knee or LARGEST)
            curved, beyond = np.minimum(values, top), (values - top).clip(min=0)
            values = curved.clip(min=0) ** (1 / self.power) if self.power else np.exp(curved)
            values += (beyond / self._slope(self._knee) if self._knee else 0) - self.offset
        return pd.Series(values, index=index, name=series.name)

    def _curve(self, shifted: Any) -> Any:
        return shifted**self.power if self.power else np.log(shifted)

    def _slope(self, shifted: float) -> float:
        return (self.power or 1.0) * shifted ** (self.power - 1)

    def __str__(self) -> str:
        name = {1: "untransformed", 0.5: "square root", 0: "logarithm"}.get(
            self.power, f"power {self.power:.2f}"
        )
        name += f" after adding {self.offset:.3g}" if self.offset else ""
        name += ", straight through the top 2%" if self._knee and self.power != 1 else ""
        return name + (", seasons removed" if self._cycle else "")


def _likeliest_power(values: np.ndarray) -> float:
    """Return the Box-Cox power, held in [0, 1]: the inverse of a negative one has a pole."""
    if np.ptp(values) == 0:
        return 1.0
    relative = values / np.exp(np.log(values).mean())  # makes the Jacobian term vanish
    best = optimize.minimize_scalar(
        lambda power: special.boxcox(relative, power).var(), bounds=(0, 1), method="bounded"
    )
    return round(float(best.x), 2)
