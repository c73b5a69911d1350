"""Gather every chapter's verdicts for the scoreboard."""

import json
from collections import Counter
from html import escape
from pathlib import Path

from hydrolib.book.chapters import Chapter
from hydrolib.book.markup import PLAIN
from hydrolib.book.replication import VERDICTS, VERDICTS_FILE, badge
from hydrolib.errors import BookError

Verdicts = dict[str, dict[str, str]]


def read_verdicts(chapter: Chapter, folder: Path) -> Verdicts:
    """Return a replication run's verdicts, which must cover all that the paper published."""
    path = folder / VERDICTS_FILE
    verdicts = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    if missing := [item for item in chapter.published if item not in verdicts]:
        raise BookError(f"{chapter.name}/replication.py gives no verdict on {', '.join(missing)}.")
    return verdicts


def tally(results: list[tuple[Chapter, Verdicts]]) -> str:
    """Return a Markdown table of the verdicts in each chapter."""
    counts = [Counter(v["verdict"] for v in verdicts.values()) for _, verdicts in results]
    used = [verdict for verdict in VERDICTS if any(count[verdict] for count in counts)]
    lines = [f"| Paper | {' | '.join(used)} |", "|---|" + "--:|" * len(used)]
    for (chapter, _), count in zip(results, counts, strict=True):
        link = f"[{chapter.paper}](/chapters/{chapter.name}/replication.ipynb)"
        lines.append(f"| {link} | {' | '.join(str(count[verdict]) for verdict in used)} |")
    return "\n".join(lines) + "\n" if results else "No paper was replicated in this build.\n"


def scoreboard(results: list[tuple[Chapter, Verdicts]]) -> str:
    """Return a section for each chapter, in which each result links to its evidence."""
    sections = []
    for chapter, verdicts in results:
        rows = [
            f'<p class="verdict">{badge(verdicts[item]["verdict"])} '
            f'<a href="{chapter.name}/replication.html#verdict-{item}">'
            f"{escape(entry['label'])}: {escape(entry['what'])}.</a> "
            f"{escape(verdicts[item]['evidence'])}</p>"
            for item, entry in chapter.published.items()
        ]
        listed = f'<div class="{PLAIN}">{"".join(rows)}</div>'
        sections.append(f"## {chapter.title}\n\n{chapter.paper}.\n\n{listed}\n")
    return "\n".join(sections)
