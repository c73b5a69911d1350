"""What a notebook shows: captioned tables and figures, and computed sentences.

In a run, each table and figure is also saved in the run folder. In plain Jupyter nothing is saved.
"""

import base64
import os
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display

from hydrolib import plots
from hydrolib.book import markup
from hydrolib.book.prose import count, errors_in
from hydrolib.evaluation.comparison import Comparison
from hydrolib.folders import FOLDER_VARIABLE
from hydrolib.plots.style import STYLE
from hydrolib.records.steps import format_period, step_unit
from hydrolib.records.summary import summarise

PLOTTED = 90  # steps; more would blur into one line

# What a notebook draws by hand should match the rest.
plt.rcParams.update(STYLE)


def text(*sentences: str) -> None:
    """Show sentences as a paragraph. They are never read as HTML, Markdown or mathematics."""
    _paragraph(sentences, "")


def note(*sentences: str) -> None:
    """Show a caution, or something that was done to the data."""
    _paragraph(sentences, "remark")


def finding(*sentences: str) -> None:
    """Show conclusions, each on its own line."""
    _paragraph(("\n".join(filter(None, sentences)),), "finding")


def table(
    name: str, data: pd.DataFrame | pd.Series, caption: str, *, decimals: int | None = None
) -> None:
    """Show a table, and save it as tables/NAME.csv."""
    frame = data.to_frame(data.name or "value") if isinstance(data, pd.Series) else data
    save(name, frame)
    raw(markup.table_html(frame, caption, decimals), f"{caption}\n{frame.to_string()}")


def save(name: str, data: pd.DataFrame) -> None:
    """Save a table as tables/NAME.csv, without showing it."""
    if path := saved_as(f"tables/{name}.csv"):
        markup.write_csv(data, path)


def figure(name: str, axes: Any, caption: str, *, alt: str) -> None:
    """Show the figure that holds `axes`, and save it as figures/NAME.png."""
    picture = markup.png(axes)
    if path := saved_as(f"figures/{name}.png"):
        path.write_bytes(picture)
    page = markup.figure_html(picture, caption, alt)
    # Viewers that drop inline images from HTML fall back on the plain picture.
    plain = {"image/png": base64.b64encode(picture).decode(), "text/plain": caption}
    display({"text/html": page, **plain}, raw=True)


def record(data: pd.DataFrame) -> None:
    """Open a report with what was read, what was changed, and a plot."""
    table("record", summarise(data).rename("as read"), "The record.")
    for line in data.attrs["notes"]:
        note(line)
    shaded = " Gaps are shaded." if data["flow"].isna().any() else ""
    alt = "The series against time, over the whole record."
    figure("record", plots.hydrograph(data), f"The whole record.{shaded}", alt=alt)


def raw(page: str, plain: str) -> None:
    """Show HTML that is already escaped."""
    display({"text/html": page, "text/plain": plain}, raw=True)


def saved_as(relative: str) -> Path | None:
    """Return where in the run folder a result belongs, or None outside a run."""
    if FOLDER_VARIABLE not in os.environ:
        return None
    path = Path(os.environ[FOLDER_VARIABLE], relative)
    path.parent.mkdir(exist_ok=True)
    return path


def _paragraph(sentences: tuple[str, ...], kind: str) -> None:
    if joined := " ".join(filter(None, sentences)):
        raw(markup.paragraph(joined, kind), joined)


def changes(before: pd.DataFrame, after: pd.DataFrame) -> None:
    """Say what a study did to a record to suit its method."""
    note(*after.attrs["notes"][len(before.attrs["notes"]) :])


def comparison(result: Comparison, *, around: Any = None, plotted: list[str] | None = None) -> None:
    """Show a comparison's scores, and plot the steps near a time, or near the highest flow."""
    name, forecasts, lead = "out-of-sample", result.forecasts, result.lead
    unit, scores = (
        step_unit(forecasts.index),
        result.scores[["nse", "kge", "skill", "rmse", "mae", "n"]],
    )
    note(*result.notes)
    table(
        name,
        scores.rename(columns=lambda c: {"skill": "skill", "n": "forecasts"}.get(c, c.upper())),
        f"Out of sample, {count(lead, unit)} ahead, {format_period(forecasts.index)}. Skill is the "
        f"share of persistence's squared error that is removed. {errors_in(forecasts)}",
    )
    save(f"{name}-forecasts", forecasts)
    last = forecasts.index.get_loc(forecasts["observed"].last_valid_index())
    around = forecasts["observed"].idxmax() if around is None else around
    last = min(last, max(PLOTTED - 1, forecasts.index.get_loc(around) + PLOTTED // 2))
    shown = forecasts[: last + 1][-PLOTTED:]
    shown = shown[["observed", *plotted]] if plotted else shown
    figure(
        name,
        plots.forecasts(shown),
        f"Forecasts {count(lead, unit)} ahead, {format_period(shown.index)}.",
        alt="The observed series and each model's forecasts against time.",
    )


def selection(name: str, chosen: Any, caption: str) -> None:
    """Show the steps of `select_anfis`."""
    steps = chosen.steps.drop(columns=["stage", "n", "k", "SSE"])
    steps["inputs"] = steps["inputs"].str.replace(r"\(t−?(\d*)\)", r"\1", regex=True)
    names = {"n_mfs": "MFs", "n_rules": "rules", "R2": "R²", "increment": "gain", "chosen": "kept"}
    legend = "Q1 is the series at lag 1, and MFs are membership functions."
    if chosen.test == "bootstrap":
        legend += " Only each step's best is tested, and a large p is rough: its trials stop early."
    table(name, steps.rename(columns=names), f"{caption} {legend}")
