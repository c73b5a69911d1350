"""The tables and the report of a comparison between methods."""

from pathlib import Path
from typing import Any

import pandas as pd

from hydrolib import plots
from hydrolib.book import markup
from hydrolib.book.prose import count
from hydrolib.book.running.report import write_report
from hydrolib.evaluation.basins.methods import rankings


def write_league(
    folder: Path,
    scores: pd.DataFrame,
    failures: dict[str, str],
    notes: dict[str, list[str]],
    *,
    split: Any,
    lead: int,
) -> None:
    ranked = rankings(scores)
    markup.write_csv(scores.astype({"n": "Int64"}), folder / "scores.csv", index=False)
    markup.write_csv(ranked, folder / "rankings.csv")
    axes = plots.panels(1, 2, sharey=True, height=4)
    for ax, measure in zip(axes, ("skill", "nse"), strict=True):
        plots.distributions(scores, measure, list(ranked.index), ax=ax)
    best = scores.dropna(subset="rmse").sort_values("rmse").groupby("basin").first()
    parts = [
        markup.paragraph(
            f"Every method was fitted before the split ({split}), and forecast the rest "
            f"{count(lead, 'step')} ahead. On each basin all were scored on the same times. "
            "Skill is the share of persistence's squared error that is removed."
        ),
        markup.table_html(ranked, "Methods by their mean rank in RMSE."),
        markup.figure_html(
            markup.png(axes),
            "One point for each basin, a tick at the median, and a box over the middle half. "
            "Scores below −1 are drawn at −1.",
            "Box plots of skill and efficiency for each method.",
        ),
        markup.table_html(
            best[["step", "model", "nse", "skill"]], "The best method on each basin."
        ),
    ]
    if failures:
        skipped = pd.Series(failures).rename_axis("record").to_frame("cause")
        markup.write_csv(skipped, folder / "skipped.csv")
        parts.append(markup.table_html(skipped, "Records that were skipped."))
    if len(unfitted := scores[scores["error"] != ""]):
        causes = unfitted.set_index(["basin", "model"])[["error"]]
        parts.append(markup.table_html(causes, "Methods that could not be fitted."))
    if said := {name: " ".join(lines) for name, lines in notes.items() if lines}:
        changes = pd.Series(said).rename_axis("basin").to_frame("notes")
        parts.append(markup.table_html(changes, "What reading changed or doubted."))
    title = f"The book's methods on {count(scores['basin'].nunique(), 'basin')}"
    write_report(folder / "report.html", title, parts)
