"""Run one chapter's study on one record, into a run folder."""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from hydrolib_book.chapters import Chapter
from hydrolib_book.folders import result_folder
from hydrolib_book.markup import remarks_on
from hydrolib_book.outlook import forecast_title
from hydrolib_book.running.execute import execute, in_parallel, warnings_in
from hydrolib_book.running.parameters import resolve, study_parameters
from hydrolib_book.running.report import notebook_parts, write_report
from hydrolib_io.record import require_reach
from hydrolib_io.snapshot import write_snapshot
from hydrolib_io.sources import describe_input, open_record


def run_study(
    chapter: Chapter,
    source: str,
    out: Path,
    parameters: Mapping[str, Any] | None = None,
    reading: Mapping[str, Any] | None = None,
    watch: Callable[[Path], None] = lambda folder: None,
) -> NotebookNode:
    """Write the run folder `out`, and return the executed notebook.

    `reading` holds options of `read_record`. Parameters and the record are checked first.
    `watch` is shown the unfinished folder after each cell.
    """
    study, reading = chapter.notebook("study"), dict(reading or {})
    parameters = dict(parameters or {})
    if "water_year_start" in reading and "water_year_start" in study_parameters(study):
        parameters.setdefault("water_year_start", reading["water_year_start"])
    values = resolve(study, parameters)
    record = open_record(source, **reading)
    if chapter.name == "forecast" and values["steps"]:
        require_reach(record, values["steps"])  # now, as the notebook takes seconds to start
    description = {
        "command": "run",
        "chapter": chapter.name,
        "parameters": values,
        "input": describe_input(source, reading),
    }
    with result_folder(out, description) as folder:
        # The notebook reads the copy beside it, so the folder can be moved and run again.
        injected = {"record": write_snapshot(record, folder).name, **values}
        task = partial(
            execute,
            study,
            folder,
            injected,
            progress=sys.stderr.isatty(),
            after_cell=partial(watch, folder),
        )
        (notebook,) = in_parallel([task], jobs=1)
        nbformat.write(notebook, folder / "study.ipynb")
        title = f"{chapter.title}: {record.attrs['name']}"
        if chapter.name == "forecast":
            title = forecast_title(values["title"], record)
        write_report(folder / "report.html", title, notebook_parts(notebook))
    return notebook


def remarks_in(notebook: NotebookNode) -> list[str]:
    """Return a study's cautions and its notes on the data, and anything that Python warned of."""
    shown = (o.get("data", {}) for cell in notebook.cells for o in cell.get("outputs", []))
    remarks = [remark for data in shown for remark in remarks_on(data.get("text/html", ""))]
    return remarks + [warning.strip() for warning in warnings_in(notebook)]
