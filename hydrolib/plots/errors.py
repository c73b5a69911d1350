"""Plots of how models and tests err."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from hydrolib.plots import style


def scatter(table: pd.DataFrame, column: str = "forecast", *, ax: Axes | None = None) -> Axes:
    """Draw a column of forecasts against `observed`, with the line of equality."""
    ax = style.axes_or_new(ax)
    ax.plot(table["observed"], table[column], ".", alpha=0.4, mew=0, ms=6)
    ax.axline((table["observed"].min(),) * 2, slope=1, color=style.INK, lw=0.8)
    ax.set(xlabel=style.flow_label(table, "Observed"), ylabel=style.flow_label(table, "Computed"))
    return ax


def error_against_flow(
    table: pd.DataFrame, column: str = "forecast", *, ax: Axes | None = None
) -> Axes:
    """Draw observed minus forecast against `observed`."""
    ax = style.axes_or_new(ax)
    ax.plot(table["observed"], table["observed"] - table[column], ".", alpha=0.4, mew=0, ms=6)
    ax.axhline(0, color=style.INK, lw=0.8)
    ax.set(xlabel=style.flow_label(table, "Observed"), ylabel=style.flow_label(table, "Error"))
    return ax


def proportions(shares: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Draw a bar for each column, from its rows `share`, `low` and `high`."""
    ax, share = style.axes_or_new(ax), shares.loc["share"]
    reach = (shares.loc[["low", "high"]] - share).abs().to_numpy()
    ax.bar(shares.columns.astype(str), share, 0.6, yerr=reach, capsize=3, color=style.SKY)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return ax
