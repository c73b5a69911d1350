"""Run py:percent notebooks through papermill, several at a time."""

import contextlib
import logging
import os
import re
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import jupytext
import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from hydrolib_book.folders import FOLDER_VARIABLE, ONE_THREAD
from hydrolib_book.running import kernels, written
from hydrolib_io.errors import BookError, InputError

KERNELSPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}


def read_notebook(source: Path) -> NotebookNode:
    """Return a py:percent file as a notebook that Jupyter can open."""
    notebook = jupytext.read(source)
    notebook.metadata = NotebookNode(kernelspec=NotebookNode(KERNELSPEC))
    return notebook


def execute(
    source: Path,
    folder: Path,
    parameters: dict[str, Any] | None = None,
    environment: dict[str, str] | None = None,
    *,
    warm: bool = False,
    progress: bool = False,
    after_cell: Callable[[], None] = lambda: None,
) -> NotebookNode:
    """Run a notebook in `folder`, which receives its tables and figures. Return it, executed."""
    variables = os.environ | ONE_THREAD | {FOLDER_VARIABLE: str(folder)} | (environment or {})
    variables.pop("MPLBACKEND", None)
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    where = f"{source.parent.name}/{source.name}"
    try:
        notebook = papermill.execute_notebook(
            written.with_fillers(read_notebook(source)),
            None,
            parameters=parameters,
            kernel_name="python3",
            progress_bar=progress,
            start_timeout=300,
            on_cell_executed=lambda **_: after_cell(),
            kernel_manager_class=kernels.manager_for(folder, variables, warm=warm),
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from None
        raise BookError(
            f"{where} failed in code cell {error.exec_count}: {error.ename}: {error.evalue}\n"
            f"The cell begins: {error.source.splitlines()[0]}"
        ) from None
    except DeadKernelError:
        raise BookError(f"Python died while running {where}. Was memory short?") from None
    written.fill_in(notebook)
    # papermill's timings and paths would make two runs of the same thing differ.
    notebook.metadata.pop("papermill", None)
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
        cell.metadata = NotebookNode(tags=cell.metadata.get("tags", []))
    _link_references(notebook, where)
    return notebook


def _link_references(notebook: NotebookNode, where: str) -> None:
    """Turn each @figure:NAME and @table:NAME into a link that bears its number."""
    outputs = (o.get("data", {}) for cell in notebook.cells for o in cell.get("outputs", []))
    numbered = r' id="([\w-]+)">.*?<figcaption>(\w+ \w+)\.'
    labels = dict(
        pair for data in outputs for pair in re.findall(numbered, data.get("text/html", ""))
    )

    def link(match: re.Match) -> str:
        if (anchor := f"{match[1]}-{match[2]}") not in labels:
            raise BookError(f"{where} refers to {match[0]}, which it does not show.")
        return f'<a href="#{anchor}">{labels[anchor]}</a>'

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"@(figure|table):([\w-]*\w)", link, cell.source)


def warnings_in(notebook: NotebookNode) -> list[str]:
    """Return what the cells wrote to standard error."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return [output.text for output in outputs if output.get("name") == "stderr"]


def in_parallel(
    tasks: Iterable[Callable[[], Any]], *, jobs: int, on_done: Callable[[], Any] = lambda: None
) -> list[Any]:
    """Run tasks that execute notebooks. A failure or an interrupt stops all their kernels."""
    with ThreadPoolExecutor(jobs) as pool:
        futures = [pool.submit(task) for task in tasks]
        try:
            for future in as_completed(futures):
                future.result()
                on_done()
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            for future in futures:
                while not future.done():  # a kernel may still be starting
                    kernels.kill_all()
                    with contextlib.suppress(TimeoutError):
                        future.exception(timeout=0.2)
            raise
    return [future.result() for future in futures]
