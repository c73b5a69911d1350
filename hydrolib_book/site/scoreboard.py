"""Gather each essay's summary and verdicts, and those on many rivers, for the scoreboard."""

import json
from html import escape
from pathlib import Path

import pandas as pd

from hydrolib_book.chapters import Chapter
from hydrolib_book.kept.rivers import evidence_of
from hydrolib_book.replication import VERDICTS_FILE, badge, verdict_table
from hydrolib_book.site.pages import tagged
from hydrolib_book.site.plan import Page
from hydrolib_io.catalogue import SAMPLE, WORLD
from hydrolib_io.errors import BookError

# Maps and schematics have nothing to test, so they are no results.
DRAWINGS = {"redrawn", "not_public"}


def read_verdicts(chapter: Chapter, folder: Path) -> dict[str, dict[str, str]]:
    """Return a replication run's verdicts, which must cover all that the paper published."""
    path = folder / VERDICTS_FILE
    verdicts = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    if missing := [item for item in chapter.published if item not in verdicts]:
        raise BookError(f"{chapter.name}/replication.py gives no verdict on {', '.join(missing)}.")
    return verdicts


def sections(essays: list[Page], rivers: pd.DataFrame | None) -> str:
    """Return the Markdown of a section for each paper. `rivers` holds the samples' outcomes."""
    claims = [] if rivers is None else [evidence_of(rivers, g).claims for g in (SAMPLE, WORLD)]
    return "\n".join(_section(essay, claims) for essay in essays)


def _section(essay: Page, claims: list[pd.DataFrame]) -> str:
    chapter, verdicts = essay.chapter, read_verdicts(essay.chapter, essay.folder)
    summary = "\n\n".join(cell.source for cell in essay.executed().cells if tagged(cell, "summary"))
    rows = []
    for item, entry in chapter.published.items():
        if DRAWINGS & set(entry):
            continue
        link = f"{chapter.name}/replication.html#verdict-{item}"
        what = entry["what"][0].upper() + entry["what"][1:]
        # An item's first claim is the one that tests it most directly.
        elsewhere = [
            table["verdict"][key] for key in entry.get("rivers", [])[:1] for table in claims
        ]
        rows.append(
            f'<tr><td class="left"><a href="{link}">{escape(what)}</a></td>'
            f'<td class="left">{badge(verdicts[item]["verdict"])}</td>'
            f'<td class="left">{_one_or_both(elsewhere)}</td></tr>'
        )
    table = verdict_table(["Published item", "As printed", "On other rivers"], rows)
    essay_link = f"[Read the essay]({chapter.name}/replication.ipynb)."
    return f"## {chapter.paper}\n\n{summary} {essay_link}\n\n{table}\n"


def _one_or_both(verdicts: list[str]) -> str:
    if len(set(verdicts)) == 2:
        return f"US: {badge(verdicts[0])}<br>Elsewhere: {badge(verdicts[1])}"
    return badge(verdicts[0]) if verdicts else ""
