"""Gather the verdicts, on the printed results and on many rivers, for the scoreboard."""

import json
import re
from collections import Counter
from html import escape
from pathlib import Path

import pandas as pd

from hydrolib import plots
from hydrolib_book import markup, prose
from hydrolib_book.chapters import Chapter
from hydrolib_book.replication import VERDICTS, VERDICTS_FILE, badge
from hydrolib_io.errors import BookError

Verdicts = dict[str, dict[str, str]]
Results = list[tuple[Chapter, Verdicts]]


def read_verdicts(chapter: Chapter, folder: Path) -> Verdicts:
    """Return a replication run's verdicts, which must cover all that the paper published."""
    path = folder / VERDICTS_FILE
    verdicts = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    if missing := [item for item in chapter.published if item not in verdicts]:
        raise BookError(f"{chapter.name}/replication.py gives no verdict on {', '.join(missing)}.")
    return verdicts


def includes(results: Results, rivers: Path, picture: Path) -> dict[str, str]:
    """Return the generated parts of the scoreboard and the front page, by file name.

    The front page's figure is also saved as `picture`, for the README.
    """
    path = rivers / "tables" / "claims-in-full.csv"
    claims = pd.read_csv(path, index_col=0) if path.exists() else None
    parts = {"scoreboard.inc": "\n".join(_section(*result, claims) for result in results)}
    if claims is not None:
        parts |= {
            "tally.inc": _opening(results, claims),
            "findings.inc": _findings(results, claims, picture),
        }
    return parts


def _counted(chapter: Chapter, verdicts: Verdicts) -> Verdicts:
    """Maps, schematics and theorems have nothing to test, so they are no results."""
    drawings = {"redrawn", "not_public"}
    return {k: verdicts[k] for k, entry in chapter.published.items() if not drawings & set(entry)}


def _tally(*results: tuple[Chapter, Verdicts]) -> pd.Series:
    counts = Counter(v["verdict"] for result in results for v in _counted(*result).values())
    return pd.Series(counts, dtype=int).reindex(VERDICTS, fill_value=0)


def _authors(chapter: Chapter) -> str:
    first, *others = re.split(r", | and ", chapter.paper.partition(" (")[0])
    return first + " et al." * bool(others)


def _on_rivers(claim: pd.Series) -> str:
    if not claim["basins"]:
        return "no river could test it"
    held = round(claim["holds"] * claim["basins"])
    interval = f"{claim['low']:.0%} to {claim['high']:.0%}"
    return f"{held} of {prose.count(claim['basins'], 'river')} ({interval})"


def _opening(results: Results, claims: pd.DataFrame) -> str:
    printed = pd.DataFrame({_authors(result[0]): _tally(result) for result in results}).T
    own = claims[~claims.index.str.endswith("-guarded")]
    axes = plots.panels(2, height=7.4, height_ratios=[1, 3.2])
    plots.verdicts(printed, ax=axes[0]).set_title("Does the printed result come out?")
    names = {chapter.name: _authors(chapter) for chapter, _ in results}
    plots.claims(own.replace({"paper": names}), ax=axes[1]).set_title(
        "Does it hold on other rivers?"
    )
    total, found = printed.sum(), own["verdict"].value_counts().reindex(VERDICTS, fill_value=0)
    summary = (
        f"Of {total.sum()} printed results, {total['reproduced'] + total['consistent']} come out, "
        f"{total['differs']} do not, and {total['inconclusive']} are inconclusive. Another "
        f"{total['data not public'] + total['not run']} need a record that we lack. Of {len(own)} "
        f"claims that we tested on up to {own['basins'].max()} other rivers, {found['consistent']} "
        f"hold on most rivers, {found['differs']} fail on most, and {found['inconclusive']} are "
        f"inconclusive (Figure 1). {_too_few(claims)}"
    )
    caption = "Figure 1. Above, the count of each verdict. Below, the claims, with 95% intervals."
    return f"{summary}\n\n{markup.figure_html(markup.png(axes), caption, summary)}\n"


def _too_few(claims: pd.DataFrame) -> str:
    fix = "This build lacks the 60 rivers, and has too few to decide. Run `hydrolib download`."
    return fix if claims["basins"].max() < 30 else ""


def _findings(results: Results, claims: pd.DataFrame, picture: Path) -> str:
    """Return a picture of each paper's first claim."""
    names = {chapter.name: _authors(chapter) for chapter, _ in results}
    main = claims.groupby("paper", sort=False).head(1).replace({"paper": names})
    said = " ".join(f"{c['paper']}: {c['claim']}, on {_on_rivers(c)}." for _, c in main.iterrows())
    caption = f"Each paper's main claim on other rivers, with a 95% interval. {_too_few(claims)}"
    picture.write_bytes(markup.png(plots.claims(main)))
    return markup.figure_html(picture.read_bytes(), caption, said) + "\n"


def _section(chapter: Chapter, verdicts: Verdicts, claims: pd.DataFrame | None) -> str:
    """Return a paper's results, each with a link to its evidence."""
    rows, counted = [], _counted(chapter, verdicts)
    for item in counted:
        entry, elsewhere = chapter.published[item], ""
        for key in entry.get("rivers", []) if claims is not None else []:
            claim = claims.loc[key]  # type: ignore[union-attr]
            elsewhere += (
                f'<span class="elsewhere">On other rivers: {badge(claim["verdict"])} '
                f'<a href="rivers/method.html">{escape(claim["claim"])}</a>: '
                f"{_on_rivers(claim)}.</span>"
            )
        rows.append(
            f'<p class="verdict">{badge(verdicts[item]["verdict"])} '
            f'<a href="{chapter.name}/replication.html#verdict-{item}">'
            f"{escape(entry['label'])}: {escape(entry['what'])}.</a> "
            f"{escape(verdicts[item]['evidence'])}{elsewhere}</p>"
        )
    others = [entry["label"] for item, entry in chapter.published.items() if item not in counted]
    note = f"Not counted, as nothing can be tested: {'; '.join(others)}." * bool(others)
    listed = f'<div class="{markup.PLAIN}">{"".join(rows)}</div>'
    return f"## {chapter.title}\n\n{chapter.paper}.\n\n{listed}\n\n{note}\n"
