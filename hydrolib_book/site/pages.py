"""Turn an executed notebook into a page of the book, and into a notebook to download."""

import ast
import copy
import itertools
import re

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from hydrolib_book.chapters import Case
from hydrolib_book.running.report import unlinked, untitled

DISPLAY_CALL = re.compile(r"\b(show|plots|paper)\.\w+\(")
# A given number, with the range that a class draws it from: "mean = 30  # 20 to 60".
RANGE = re.compile(r"^(\w+ = )(-?[\d.]+) +# (-?\d+(?:\.\d+)?) to (-?\d+(?:\.\d+)?) *$", re.M)
KEPT = (
    "*This page shows results that are kept with the book. To run it, first `hydrolib download`.*"
)
INSTALL = """# Set-up: this installs the book's library, unless it is here already.
import importlib.util
import subprocess
import sys

source = "{source}"
if not importlib.util.find_spec("hydrolib"):
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", source], check=True)
    importlib.invalidate_caches()"""
FETCH = """# The book may not carry this record, so it is downloaded, unless it is here already.
from hydrolib_io.download import download

files = download(only="{record}")"""


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def retitled(notebook: NotebookNode, title: str) -> NotebookNode:
    notebook = copy.deepcopy(notebook)
    notebook.cells[0].source = f"# {title}\n{untitled(notebook.cells[0].source)}"
    return notebook


def as_page(notebook: NotebookNode, label: str, *, is_report: bool = False) -> NotebookNode:
    """Fold the plumbing away, and put each solution in a fold-out under its exercise.

    A report is read for its results, so all of its code is folded.
    """
    page, number = copy.deepcopy(notebook), 0
    cells: list[NotebookNode] = []
    for is_solution, group in itertools.groupby(page.cells, lambda c: tagged(c, "solution")):
        if is_solution:
            start = f"```{{solution-start}} {label}-{number}\n:class: dropdown\n```"
            cells += [new_markdown_cell(start), *group, new_markdown_cell("```{solution-end}\n```")]
            continue
        for cell in group:
            if tagged(cell, "exercise"):
                number += 1
                title, _, body = cell.source.removeprefix("## ").partition("\n")
                cell.source = f"````{{exercise}} {title}\n:label: {label}-{number}\n{body}\n````"
            elif tagged(cell, "given"):
                cell.source = RANGE.sub(r"\1\2", cell.source)
            elif cell.cell_type == "code" and (is_report or _is_plumbing(cell)):
                cell.metadata.tags.append("hide-input")
                if cells and tagged(cells[-1], "hide-input") and not cells[-1].outputs:
                    cell.source = f"{cells.pop().source}\n\n{cell.source}"  # one fold, not two
            cells.append(cell)
    page.cells = cells
    return page


def as_download(notebook: NotebookNode) -> NotebookNode:
    """Return a notebook for plain Jupyter: no outputs, no solutions, no links into the book."""
    clean = copy.deepcopy(notebook)
    cells: list[NotebookNode] = []
    for is_solution, group in itertools.groupby(clean.cells, lambda c: tagged(c, "solution")):
        cells += [new_code_cell("# Your work here.")] if is_solution else group
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        else:
            cell.source = unlinked(cell.source)
    clean.cells = cells
    return clean


def installation(repository: str) -> NotebookNode:
    """Return a downloaded notebook's first code, which installs the library if it is absent."""
    source = f"git+{repository}" if repository else "path/to/the/book"
    return NotebookNode(new_code_cell(INSTALL.format(source=source)), id="installation")


def fetching(case: Case) -> NotebookNode:
    """Return the code that gets a case's record, as a new machine such as Colab's has none."""
    return NotebookNode(new_code_cell(FETCH.format(record=case.record)), id="fetching")


def not_downloaded(case: Case) -> NotebookNode:
    """Return the cell that stands in for a case whose record is absent."""
    return new_markdown_cell(
        f"# {case.title}\n\nThis case was **not run**. The book may not carry the record "
        f"`{case.record}`, so it has to be fetched once:\n\n"
        "```console\nhydrolib download\nhydrolib build\n```\n\n"
        "[The data page](../../docs/data.md) says where it comes from."
    )


def _is_plumbing(cell: NotebookNode) -> bool:
    """Whether a cell only imports, checks the text, lays results out, or is tagged to be folded."""
    statements = ast.parse(cell.source).body
    imports = all(isinstance(node, ast.Import | ast.ImportFrom | ast.Assert) for node in statements)
    marked = tagged(cell, "parameters") or tagged(cell, "plumbing")
    return imports or marked or bool(DISPLAY_CALL.search(cell.source))
