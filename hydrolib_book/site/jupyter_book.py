"""The one module that knows Jupyter Book: it stages the pages and builds the HTML."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import nbformat
import yaml

from hydrolib_book.running.execute import KERNELSPEC
from hydrolib_book.site import pages as layout
from hydrolib_book.site.plan import Page
from hydrolib_io.errors import BookError, InputError


def listed_chapters(content: Path) -> list[str]:
    """Return the chapters that _toc.yml names, in order."""
    files = [entry["file"] for entry in _entries(_read_yaml(content / "_toc.yml"))]
    return [Path(file).parent.name for file in files if file.endswith("/method")]


def stage(content: Path, source: Path, pages: list[Page], generated: dict[str, str]) -> None:
    """Lay out everything that Jupyter Book reads. `generated` holds text that pages include."""
    shutil.rmtree(source, ignore_errors=True)
    # Contents alone: an installed package's files may be read-only.
    for path in [*content.glob("docs/**/*.*"), *content.glob("chapters/*.md")]:
        target = source / path.relative_to(content)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    for name, text in generated.items():
        (source / name).write_text(text, encoding="utf-8")
    for page in pages:
        path = source / f"{page.document}.ipynb"
        path.parent.mkdir(parents=True, exist_ok=True)
        is_report = page.case is not None or page.name == "replication" or not page.chapter.title
        nbformat.write(
            layout.as_page(_notebook(page), page.chapter.name, is_report=is_report), path
        )

    contents = _read_yaml(content / "_toc.yml")
    for entry in _entries(contents):
        own = [p.document for p in pages if entry["file"] == f"chapters/{p.chapter.name}/method"]
        if own[1:]:
            entry["sections"] = [{"file": document} for document in own[1:]]
    _write_yaml(source / "_toc.yml", contents)
    _write_yaml(source / "_config.yml", with_buttons(_read_yaml(content / "_config.yml")))


def with_buttons(config: dict[str, Any]) -> dict[str, Any]:
    """Switch on the repository and launch buttons, if the repository is known.

    In a GitHub workflow it is the one that runs it, so that a fork needs no edit.
    """
    own = os.environ.get("GITHUB_REPOSITORY")
    url = f"https://github.com/{own}" if own else config["repository"]["url"].rstrip("/")
    if not url:
        return config
    if not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", url):
        raise InputError(
            f"repository.url in _config.yml is {url!r}. Write https://github.com/OWNER/NAME."
        )
    return config | {
        # Colab opens notebooks from a branch, and they exist only in the published pages.
        "repository": {"url": url, "branch": "gh-pages", "path_to_book": "_sources"},
        "html": {"use_repository_button": True, "use_issues_button": True},
        "launch_buttons": {"binderhub_url": "", "colab_url": "https://colab.research.google.com"},
    }


def build_html(source: Path, pages: list[Page]) -> Path:
    """Build the staged book, with warnings as errors. Return the folder of HTML."""
    program = "from jupyter_book.cli.main import main; main()"
    command = [
        sys.executable,
        "-P",
        "-X",
        "utf8",
        "-c",
        program,
        "build",
        "-W",
        "--keep-going",
        "--all",
        "-q",
    ]
    result = subprocess.run(
        [*command, source], capture_output=True, encoding="utf-8", errors="replace"
    )
    if result.returncode:
        problems = [
            re.sub(r"\x1b\[[\d;]*m", "", line).replace(f"{source}/", "")
            for line in result.stderr.splitlines()
            if "WARNING" in line or "ERROR" in line
        ]
        raise BookError("The pages did not build:\n" + ("\n".join(problems) or result.stderr))
    html = source / "_build" / "html"
    (html / ".nojekyll").touch()  # or GitHub Pages hides the folders that start with _
    repository = _read_yaml(source / "_config.yml")["repository"]["url"]
    for page in pages:
        # A fold's label must be the words that it shows, or it cannot be worked by voice.
        built = html / f"{page.document}.html"
        built.write_bytes(built.read_bytes().replace(b' aria-label="Toggle hidden content"', b""))
        # The download button would otherwise hand out solutions and raw directives.
        nbformat.write(_download(page, repository), html / "_sources" / f"{page.document}.ipynb")
    return html


def _download(page: Page, repository: str) -> nbformat.NotebookNode:
    """Return the notebook that a page's download and Colab buttons open."""
    notebook = layout.as_download(_notebook(page))
    notebook.cells.insert(1, layout.installation(repository))
    if page.case and page.is_downloaded_case:
        notebook.cells.insert(2, layout.fetching(page.case))
    return notebook


def _notebook(page: Page) -> nbformat.NotebookNode:
    if page.case is None:
        return page.executed()
    if page.runnable:
        return layout.retitled(page.executed(), page.case.title)
    if page.kept.is_dir():
        notebook = layout.retitled(page.executed(), page.case.title)
        notebook.cells[0].source += f"\n\n{layout.KEPT}"
        return notebook
    cells = [layout.not_downloaded(page.case)]
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNELSPEC})


def _entries(contents: dict[str, Any]) -> list[dict[str, Any]]:
    return [entry for part in contents["parts"] for entry in part["chapters"]]


def _read_yaml(path: Path) -> dict[str, Any]:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _write_yaml(path: Path, settings: dict[str, Any]) -> None:
    path.write_text(yaml.safe_dump(settings), encoding="utf-8")
