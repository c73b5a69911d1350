"""Keep values that are surely wrong, or long out of date, from steering Auto."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hydrolib.forecasters.parts.seasons import SeasonalCycle
from hydrolib_io.record import END_FLOW
from hydrolib_io.steps import format_stamps, steps_per_year

HELD = 3  # steps for which an old value may stand in for a missing one
# A real flood recedes. Of the large ones on 29 rivers, none was 6 times both days beside it.
LONE = 7
# A lone value must also be large, in units of its column's fifth highest training value. Rain
# comes in lone days by nature, and so can a month's flow.
LARGE_FLOW, LARGE = 0.5, 5.0


def wild_values(record: pd.DataFrame, training: pd.DataFrame, *, sides: int = 2) -> pd.DataFrame:
    """Mark the large values that tower over their neighbours, as a typing error or a code does.

    With `sides=1` only the earlier neighbour counts, as at a time when the later one is unknown.
    """
    size, seen = record.abs(), training.abs()
    large = pd.Series({name: seen[name].nlargest(5).min() for name in seen}) * LARGE
    if steps_per_year(training.index) > 12:
        large["flow"] *= LARGE_FLOW / LARGE
    neighbour = size.ffill().shift()
    if sides == 2:
        neighbour = np.fmax(neighbour, size.shift(-1))
    return (size > LONE * neighbour) & size.gt(large)


def doubts_about(record: pd.DataFrame, wild: pd.DataFrame) -> list[str]:
    """Name each column's wild values. The last row may be the start of a flood, and is spared."""
    doubts = []
    for name in wild.columns[wild[:-1].any()]:
        rows = np.flatnonzero(wild[name][:-1])
        stamps = format_stamps(record.index)
        listed = ", ".join(f"{record[name].iloc[row]:g} at {stamps[row]}" for row in rows[:5])
        if len(rows) > 5:
            listed += f" and {len(rows) - 5} more"
        doubts.append(
            f"The {name} of {listed} is far above the values beside it, so Auto does not learn "
            "from it. If it is wrong, correct it or leave it blank: it still moves the next "
            "forecasts."
        )
    return doubts


def notes_on_gaps(record: pd.DataFrame, inputs: Sequence[str]) -> list[str]:
    """Say which columns stop before the record does, and what is done about it."""
    notes = []
    for name in record.columns[record.iloc[-1].isna()].drop(END_FLOW, errors="ignore"):
        waited = steps_since_known(record[name]).iloc[-1]
        if name == "flow":
            fallback = "to forecast the gap too" if waited <= HELD else "a fade to the usual flow"
        elif name == "precip":
            fallback = "to do without the missing rain"
        elif waited <= HELD:
            fallback = "to hold that value, for a few steps at most"
        elif name in inputs:
            fallback = "a model without this input"
        else:
            fallback = "the usual value for the season"
        last = record[name].last_valid_index()
        if last is None:
            notes.append(f"The record has no {name} values. The fallback is {fallback}.")
        else:
            stamp = format_stamps(record.index)[record.index.get_loc(last)]
            notes.append(
                f"The record ends in a gap: the last {name} is of {stamp}. "
                f"The fallback is {fallback}."
            )
    if "precip" in record and record["precip"][-3:-1].hasnans and record["precip"].iloc[-1] >= 0:
        notes.append("Some of the latest rain is missing, so the forecast does without it.")
    return notes


def steps_since_known(series: pd.Series) -> pd.Series:
    """Count the steps since the last value: 0 where there is one, and NaN before the first."""
    position = pd.Series(np.arange(len(series)), index=series.index)
    return position - position.where(series.notna()).ffill()


def with_usual(series: pd.Series, training: pd.Series) -> pd.Series:
    """Fill a gap with the last value at first, and then with the usual one for the season."""
    held = series.ffill(limit=HELD)
    if not held.hasnans:
        return held
    return held.fillna(pd.Series(SeasonalCycle(training).mean(series.index), index=series.index))
