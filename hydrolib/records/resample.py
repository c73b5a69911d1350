"""Aggregate a record to a longer time step."""

import pandas as pd

from hydrolib.errors import InputError, require_choice, require_fraction
from hydrolib.records.record import END_FLOW, as_record, with_note
from hydrolib.records.steps import format_stamps, step_name, steps_per_year

STEPS = ("hourly", "daily", "monthly", "annual")


def resample(
    record: pd.DataFrame,
    step: str,
    *,
    water_year_start: int = 1,
    min_coverage: float = 1.0,
    end_flow: bool = False,
) -> pd.DataFrame:
    """Average flow and temperature and sum rain over each hour, day, month or year.

    A period with less than `min_coverage` of its flow becomes a gap, and the record's notes
    name it. A sum of rain always needs the whole period. A water year is stamped with its
    first day, in the month `water_year_start`.

    `end_flow` adds a column of that name, with the last flow of each period. It says more about the
    next period than the mean does, and `Auto` uses it.
    """
    offset = step_offset(step, water_year_start)
    if min_coverage != 1:
        require_fraction("min_coverage", min_coverage)
    record = as_record(record)
    if not isinstance(record.index, pd.DatetimeIndex):
        raise InputError("A record without dates cannot be resampled. Give it a DatetimeIndex.")
    source = step_name(record.index)
    if source == step:
        return record
    result, coverage = aggregate(record, offset, min_coverage)
    if steps_per_year(result.index) > steps_per_year(record.index):
        raise InputError(f"The record is {source}, so it cannot be made {step}. Use a longer step.")
    result.attrs = record.attrs
    if end_flow or END_FLOW in record:
        last = record.get(END_FLOW, record["flow"]).resample(offset).last()
        result[END_FLOW] = last.where(result["flow"].notna())
        result.attrs["units"][END_FLOW] = record.attrs["units"]["flow"]
    result = with_note(result, f"Aggregated from {source} to {step} values; flow is the mean.")
    return _note_incomplete(result, coverage["flow"], min_coverage)


def step_offset(step: str, water_year_start: int = 1) -> pd.DateOffset:
    require_choice("step", step, STEPS)
    require_choice("first month of the water year", water_year_start, range(1, 13))
    return {
        "hourly": pd.offsets.Hour(),
        "daily": pd.offsets.Day(),
        "monthly": pd.offsets.MonthBegin(),
        "annual": pd.offsets.YearBegin(month=water_year_start),
    }[step]


def aggregate(
    table: pd.DataFrame, offset: pd.DateOffset, min_coverage: float = 1.0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each period's values, and the share of its rows that each column has."""
    periods, counts = table.resample(offset), table.resample(offset).count()
    coverage = counts.div(_rows_expected(table.index, offset).reindex(counts.index), axis=0)
    result = periods.mean().where(coverage >= min_coverage)
    if "precip" in table:
        result["precip"] = periods["precip"].sum().where(coverage["precip"] >= 1)
    return result, coverage


def _rows_expected(index: pd.DatetimeIndex, offset: pd.DateOffset) -> pd.Series:
    """Count the rows of each period, as if the record ran on past both its ends."""
    periods_per_year = steps_per_year(pd.date_range("2000", periods=1, freq=offset))
    margin = int(1.1 * steps_per_year(index) / periods_per_year) + 2
    padded = pd.date_range(
        index[0] - margin * index.freq,
        index[-1] + margin * index.freq,
        freq=index.freq,
        unit=index.unit,
    )
    return pd.Series(1, index=padded).resample(offset).count()


def _note_incomplete(record: pd.DataFrame, coverage: pd.Series, minimum: float) -> pd.DataFrame:
    stamps = pd.Series(format_stamps(record.index), index=record.index)
    for what, chosen in {
        "Incomplete periods left as gaps": coverage < minimum,
        f"Incomplete periods averaged, with at least {minimum:.0%} of their flow": (
            coverage.between(minimum, 1, inclusive="left")
        ),
    }.items():
        if chosen.any():
            listed = ", ".join(stamps[chosen][:8]) + (", …" if chosen.sum() > 8 else "")
            record = with_note(record, f"{what} ({chosen.sum()}): {listed}.")
    return record


def coarsen(record: pd.DataFrame, *, step: str = "auto", at_least: int = 48) -> pd.DataFrame:
    """Aggregate a fine record for a method that is meant for short, smooth series.

    "auto" takes months if that leaves `at_least` values, and otherwise days. "as-given" changes
    nothing. A period needs 80% of its flow, so that scattered gaps do not empty the record.
    """
    if step == "as-given":
        return record
    if step != "auto":
        return resample(record, step, min_coverage=0.8)
    for longer, per_year in (("monthly", 12), ("daily", 365.25)):
        if steps_per_year(record.index) > per_year:
            aggregated = resample(record, longer, min_coverage=0.8)
            if aggregated["flow"].count() >= at_least:
                return aggregated
    return record
