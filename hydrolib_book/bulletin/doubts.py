"""Likely mistakes in a morning's input, each with the figures that raise the doubt."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hydrolib_book.bulletin.units import ShownUnit
from hydrolib_book.bulletin.wording import amount, when
from hydrolib_book.markup import number
from hydrolib_io.history import same_flows
from hydrolib_io.steps import steps_per_year

LATEST = 3  # flows; a forecast reads little further back
LEAP = 3  # times; a smaller change is never doubted
UNLIKE = 3  # times beyond the range of the training means


def about_the_latest_flows(whole: pd.DataFrame, unit: ShownUnit) -> list[str]:
    """Doubt a rise or a fall that the river has hardly ever made, after so little rain.

    On the development rivers, this doubts one true value in a thousand.
    """
    flow = whole["flow"].dropna()
    if flow.min() < 0 or flow.max() == 0 or len(flow) < 10:
        return []
    leaps = np.log(flow + 0.02 * flow.mean()).diff()  # a trickle's changes are no leaps
    rain = pd.Series(np.nan, index=flow.index)
    if "precip" in whole:
        rain = whole["precip"].rolling(3, 1).sum()[flow.index]
    past = leaps.iloc[:-LATEST]
    for row in range(-LATEST, 0):
        wetter = rain.iloc[:-LATEST] > np.maximum(2 * rain.iloc[row], rain.dropna().median())
        # The third largest, as the record may hold a mistake or two already.
        rise = np.fmax(past[~wetter].nlargest(3).min(), np.log(LEAP))
        fall = np.fmin(past.nsmallest(3).max(), -np.log(LEAP))
        if fall <= leaps.iloc[row] <= rise:
            continue
        before, value = unit.of(whole["flow"])[flow.index[[row - 1, row]]]
        change = "fallen so fast" if value < before else "risen so fast"
        if value > before and pd.notna(rain.iloc[row]):
            change += f" on so little rain ({_rain(rain.iloc[row], whole)} in three steps)"
        return [
            f"Check the value {amount(value, unit.name)} of {when(flow.index[row], whole.index)}: "
            f"the one before it is {number(before)}, and the river has hardly ever {change}. "
            "The forecast takes it as true."
        ]
    return []


def about_the_rain(whole: pd.DataFrame, coming: Sequence[float] | None) -> list[str]:
    if "precip" not in whole:
        return []
    highest = whole["precip"].iloc[:-LATEST].max()
    amounts = {"latest": whole["precip"].iloc[-LATEST:].max(), "coming": max(coming or [0])}
    return [
        f"Check the {which} rain of {_rain(rain, whole)}: the most on record is {number(highest)}. "
        "If it is right, the forecast is an extrapolation."
        for which, rain in amounts.items()
        if rain > highest
    ]


def about_the_river(training: pd.DataFrame, record: pd.DataFrame, unit: ShownUnit) -> list[str]:
    """Doubt that a record is of the river that a model was fitted on."""
    fitted, given = unit.of(training["flow"]), unit.of(record["flow"])
    shared = given.notna() & fitted.reindex(record.index).notna()
    differ = (shared & ~same_flows(training, record)).sum()
    question = "Is this the model's river? If not, or if its flows were revised, fit a new model."
    if differ > shared.sum() / 2:
        return [
            f"The flows differ from the model's on {differ:,} of the {shared.sum():,} dates that "
            f"they share. Their mean there is {amount(given[shared].mean(), unit.name)}, and the "
            f"model's is {number(fitted.reindex(record.index)[shared].mean())}. {question}"
        ]
    length = max(1, min(given.count(), fitted.count(), round(5 * steps_per_year(record.index))))
    means, mean = fitted.dropna().rolling(length).mean(), given.mean()
    margin = (UNLIKE - 1) * means.abs()
    if shared.any() or (means - margin / UNLIKE).min() <= mean <= (means + margin).max():
        return []
    return [
        f"The mean flow is {amount(mean, unit.name)}, where the model's record has means of "
        f"{number(means.min())} to {number(means.max())}. {question}"
    ]


def about_a_threshold(threshold: float, flow: pd.Series, unit: ShownUnit) -> list[str]:
    """`flow` is in the unit that is shown, as the threshold is."""
    if flow.min() <= threshold <= flow.max():
        return []
    side, extreme = "above the highest", flow.max()
    if threshold < flow.min():
        side, extreme = "below the lowest", flow.min()
    return [
        f"The threshold of {amount(threshold, unit.name, exact=True)} is {side} flow on record, "
        f"{number(extreme)}. Check its unit. The record says little about its chance."
    ]


def about_the_extremes(flow: pd.Series) -> list[str]:
    if flow.count() > 1000 and flow.iloc[-1] > flow.quantile(0.999):
        return ["The latest flow is among the highest on record, where the fit has least to go on."]
    return []


def _rain(depth: float, record: pd.DataFrame) -> str:
    return amount(depth, record.attrs["units"]["precip"].replace("unknown", ""))
