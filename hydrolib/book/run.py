"""Run one chapter's study on one record, into a run folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from hydrolib.book.chapters import Chapter
from hydrolib.book.execute import execute, in_parallel
from hydrolib.book.folders import result_folder
from hydrolib.book.parameters import resolve, study_parameters
from hydrolib.book.report import notebook_parts, write_report
from hydrolib.checksums import checksum
from hydrolib.records.sources import open_record, source_path, write_snapshot


def run_study(
    chapter: Chapter,
    source: str,
    out: Path,
    parameters: Mapping[str, Any] | None = None,
    reading: Mapping[str, Any] | None = None,
) -> NotebookNode:
    """Write the run folder `out`, and return the executed notebook.

    `reading` holds options of `read_record`. Parameters and the record are checked first.
    """
    study, reading = chapter.notebook("study"), dict(reading or {})
    parameters = dict(parameters or {})
    if "water_year_start" in reading and "water_year_start" in study_parameters(study):
        parameters.setdefault("water_year_start", reading["water_year_start"])
    values = resolve(study, parameters)
    record = open_record(source, **reading)
    description = {
        "chapter": chapter.name,
        "parameters": values,
        "input": describe_input(source, reading),
    }
    with result_folder(out, description) as folder:
        # The notebook reads the copy beside it, so the folder can be moved and run again.
        injected = {"record": write_snapshot(record, folder).name, **values}
        (notebook,) = in_parallel([lambda: execute(study, folder, injected)], jobs=1)
        nbformat.write(notebook, folder / "study.ipynb")
        title = f"{chapter.title}: {record.attrs['name']}"
        write_report(folder / "report.html", title, notebook_parts(notebook))
    return notebook


def describe_input(source: str, reading: Mapping[str, Any]) -> dict[str, Any]:
    """Return what identifies a run's data: names, checksums and reading options."""
    described = {"source": source, "sha256": checksum(source_path(source)), "options": reading}
    if reading.get("precip"):
        described["precip_sha256"] = checksum(Path(reading["precip"]))
    return described
