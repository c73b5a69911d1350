"""A comparison of the methods on many basins, as a folder with its tables and report."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hydrolib import plots
from hydrolib.book import markup
from hydrolib.book.prose import count
from hydrolib.book.running.report import write_report
from hydrolib.evaluation.basins.methods import rankings, score_methods
from hydrolib.evaluation.basins.runner import Basins, run_basins
from hydrolib.folders import claim, exclusive, result_folder


def compare_basins(
    sources: Sequence[str], out: Path, *, split: Any, lead: int, **running: Any
) -> pd.DataFrame:
    """Write scores.csv and report.html in `out`, and return the scores."""
    settings = {"split": split, "lead": lead}
    claim(out)
    with exclusive(out / "basins", out):
        result = run_basins(score_methods, sources, out / "basins", settings, **running)
        description = {"command": "compare", **settings, "inputs": result.inputs}
        with result_folder(out, description) as folder:
            _write_league(folder, result, split, lead)
    return pd.DataFrame(result.rows)


def _write_league(folder: Path, result: Basins, split: Any, lead: int) -> None:
    scores, failures, notes = pd.DataFrame(result.rows), result.failures, result.notes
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
