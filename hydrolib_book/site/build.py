"""Build the whole book: run what has changed, gather the verdicts, make the pages."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import joblib
from tqdm import tqdm

from hydrolib_book.chapters import read_chapter
from hydrolib_book.folders import exclusive, library_digest, swap
from hydrolib_book.kept import rivers
from hydrolib_book.running.execute import in_parallel
from hydrolib_book.site import jupyter_book, reference, scoreboard
from hydrolib_book.site.plan import Page, pages_of
from hydrolib_io.content import CONTENT
from hydrolib_io.errors import InputError

MARKER = ".hydrolib-build"


@contextmanager
def _build_folder(out: Path) -> Iterator[Path]:
    out = out.resolve()
    if out.exists() and not (out / MARKER).exists() and (out.is_file() or any(out.iterdir())):
        raise InputError(
            f"{out} already exists, and is not a build of this book. "
            "It was left as it is. Give --out a new or empty folder."
        )
    with exclusive(out / MARKER, out):
        yield out


def keep_results(parts: Sequence[str], out: Path, *, jobs: int | None, tell: Callable) -> None:
    """Write data/results from the downloaded records."""
    with _build_folder(out) as out:
        if "rivers" in parts:
            rivers.keep_rivers(out / "runs" / "basins", jobs, tell)


def build_book(out: Path, *, jobs: int | None = None, content: Path = CONTENT) -> list[Page]:
    """Write `out`/html, and return the pages. A failed build leaves the earlier HTML in place."""
    with _build_folder(out) as out:
        library = library_digest()
        chapters = [
            read_chapter(content / "chapters" / name)
            for name in jupyter_book.listed_chapters(content)
        ]
        pages = [page for chapter in chapters for page in pages_of(chapter, out / "runs", library)]
        run_stale(pages, jobs or joblib.cpu_count())
        results = [
            (page.chapter, scoreboard.read_verdicts(page.chapter, page.folder))
            for page in pages
            if page.name == "replication"
        ]
        generated = {
            "versions.inc": reference.version_table(),
            "parameters.inc": reference.parameter_tables([c for c in chapters if c.cases]),
            **scoreboard.includes(
                results, out / "runs" / "rivers" / "method", out / "findings.png"
            ),
        }
        jupyter_book.stage(content, out / "source", pages, generated)
        html = jupyter_book.build_html(out / "source", pages)
        swap(html, out / "html", out / "source" / "_build" / "earlier")
    return pages


def run_stale(pages: list[Page], jobs: int) -> None:
    """Run the pages whose inputs changed. Replications wait for the studies that they read."""
    stale = [page for page in pages if page.runnable and not page.fresh]
    # The long pages go first, so that no core is left alone with one at the end.
    long = [page for page in stale if page.name in page.chapter.pages or not page.chapter.cases]
    long += [page for page in stale if page.case]
    rest = sorted((p for p in stale if p not in long), key=lambda p: p.name != "replication")
    with tqdm(total=len(stale), desc="Notebooks", unit="page", disable=not stale) as progress:
        for batch in (long, rest):
            in_parallel([page.run for page in batch], jobs=jobs, on_done=progress.update)
