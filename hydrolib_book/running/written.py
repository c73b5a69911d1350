"""Written prose with computed numbers.

In a Markdown cell, `{{ wins }}` or `{{ share:.0% }}` stands for the value of that expression at
that point of the run. The statements themselves are checked by `assert`, in a cell beside them.
"""

import re
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from hydrolib_book.markup import number

BLANK = re.compile(r"\{\{ (.+?)(?::([,+]?\.\d[f%]))? ?\}\}", re.S)
FILLER, KIND = "filler", "application/vnd.hydrolib.values+json"


def with_fillers(notebook: NotebookNode) -> NotebookNode:
    """Put before each cell with blanks a code cell that works them out."""
    cells = []
    for cell in notebook.cells:
        blanks = BLANK.findall(cell.source) if cell.cell_type == "markdown" else []
        if blanks:
            pairs = ", ".join(f"(({' '.join(code.split())}), {form!r})" for code, form in blanks)
            source = f"__import__({__name__!r}, fromlist=['tell']).tell([{pairs}])"
            cells.append(new_code_cell(source, metadata={"tags": [FILLER]}))
        cells.append(cell)
    notebook.cells = cells
    return notebook


def fill_in(notebook: NotebookNode) -> None:
    """Write the values of an executed notebook into its text, and take the fillers out again."""
    cells, values = [], iter(())
    for cell in notebook.cells:
        if FILLER in cell.metadata.get("tags", []):
            values = iter(cell.outputs[-1].data[KIND])
            continue
        if cell.cell_type == "markdown":
            cell.source = BLANK.sub(lambda _, values=values: next(values), cell.source)  # type: ignore[misc]
        cells.append(cell)
    notebook.cells = cells


def tell(pairs: list[tuple[Any, str]]) -> None:
    """Hand values from the kernel to `fill_in`."""
    from IPython.display import display

    display({KIND: [_written(value, form) for value, form in pairs]}, raw=True)


def _written(value: Any, form: str) -> str:
    if isinstance(value, str):  # it stays text, and is never read as Markdown or mathematics
        return re.sub(r"[\\`*_\[\]<>$#&|~@{}]", r"\\\g<0>", " ".join(value.split()))
    if value is None or value != value:
        raise ValueError("A number in the text is missing.")
    return format(value, form).replace("-", "−") if form else number(value)
