"""Indices of the snow and water that a basin holds, from past rain and temperature.

They are inputs for a regression, which finds their weight, so none of their constants is fitted.
"""

import math

import numpy as np
import pandas as pd

from hydrolib.forecasters.auto.screening import with_usual
from hydrolib_io.errors import require_columns
from hydrolib_io.steps import steps_per_year

MELT_RATE = 3.0  # mm per degree and day
ELEVATION_BANDS = np.array([-4.0, -2, 0, 2, 4])  # °C from the basin's mean
SOIL_CAPACITY = 200.0  # mm
USUAL_RAIN = 2.7  # mm a day; rain whose mean is no likely number of mm is scaled to this


def wetness(record: pd.DataFrame, training: pd.DataFrame) -> pd.DataFrame:
    """Return `rain` and `soil`, and with temperature also `melt` and `snow`, up to each time.

    Missing rain counts as the training mean, and a temperature that has been missing for some
    steps as the usual one for the season.
    """
    require_columns("record", record, ["precip"])
    require_columns("training", training, ["precip"])
    days = 365.25 / steps_per_year(record.index)
    mean = float(training["precip"].clip(lower=0).mean()) or 1.0
    to_mm = 1.0 if 0.35 < mean / days < 20 else USUAL_RAIN * days / mean
    precip = to_mm * record["precip"].clip(lower=0).fillna(mean).to_numpy()
    columns = {"rain": precip}
    demand = np.full(len(record), 0.7 * to_mm * mean)
    if "temp" in training and -30 < training["temp"].mean() < 35:  # else it is not in °C
        temp = with_usual(record["temp"], training["temp"]).to_numpy()
        columns = _snow(precip, temp, days)
        demand = 0.13 * days * (temp + 5).clip(min=0)
    columns["soil"] = _soil(columns["rain"] + columns.get("melt", 0) - demand, days)
    return pd.DataFrame(columns, index=record.index)


def _snow(precip: np.ndarray, temp: np.ndarray, days: float) -> dict[str, np.ndarray]:
    """Run a degree-day snowpack in each band."""
    bands = temp[:, None] + ELEVATION_BANDS
    snowfall = precip[:, None] * ((2 - bands) / 3).clip(0, 1)
    balance = np.cumsum(snowfall - MELT_RATE * days * bands.clip(min=0), axis=0)
    pack = balance - np.minimum.accumulate(balance.clip(max=0), axis=0)  # it cannot go below zero
    melt = snowfall - np.diff(pack, axis=0, prepend=0)
    return {
        "rain": (precip - snowfall.mean(axis=1)).clip(min=0),
        # Rounded, so that a basin with no snow has a column of zeros rather than of noise.
        "melt": melt.mean(axis=1).round(6).clip(min=0),
        "snow": np.tanh(pack.mean(axis=1).round(6) / 100),
    }


def _soil(surplus: np.ndarray, days: float) -> np.ndarray:
    """Return the share of a store that is full. It takes in less as it fills, and leaks."""
    level, levels, leak = 0.5, [], min(0.01 * days, 0.5)
    for water in (surplus / SOIL_CAPACITY).tolist():
        if water > 0:
            level = (level + math.tanh(water)) / (1 + level * math.tanh(water))
        else:
            level *= math.exp(water * (2 - level))
        level *= 1 - leak * level**4
        levels.append(level)
    return np.array(levels)
