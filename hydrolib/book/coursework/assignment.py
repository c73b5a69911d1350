"""Turn a chapter's exercises into a notebook for each student, and a key for the teacher."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import nbformat
import pandas as pd
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell
from tqdm import tqdm

from hydrolib.book import markup
from hydrolib.book.answers import ANSWERS_FILE, fingerprint
from hydrolib.book.chapters import Chapter
from hydrolib.book.running.execute import execute, in_parallel, read_notebook
from hydrolib.book.running.report import notebook_parts, write_report
from hydrolib.book.site.pages import as_download, retitled, tagged
from hydrolib.errors import InputError
from hydrolib.folders import result_folder
from hydrolib.records.snapshot import SNAPSHOT_NAME, write_snapshot
from hydrolib.records.sources import describe_input, distinct_names, open_record
from hydrolib.records.summary import as_csv

INSTRUCTIONS = (
    "Your river is in the file `record.json`, which must stay beside this notebook. Do your work "
    "under each exercise. Where an exercise names a number, put it in place of `None` in the next "
    "cell, which says whether it is right. Explain your reasoning in cells of your own."
)


def make_assignment(
    chapter: Chapter, sources: Sequence[str], out: Path, reading: Mapping[str, Any]
) -> None:
    """Write students/NAME/ and answers/NAME/ for each record, and answers/answers.csv."""
    names = _folder_names(sources)
    inputs = [describe_input(source, reading) for source in names]
    description = {"command": "assignment", "chapter": chapter.name, "inputs": inputs}
    with result_folder(out, description) as folder:
        # Every record is read before any notebook runs, so that a bad file stops it at once.
        for source, name in names.items():
            record = open_record(source, **reading)
            for audience in ("students", "answers"):
                (folder / audience / name).mkdir(parents=True)
                write_snapshot(record, folder / audience / name)
            (folder / "students" / name / "record.csv").write_text(as_csv(record), encoding="utf-8")
        with tqdm(total=len(names), desc="Keys", unit="record") as progress:
            tasks = [partial(_one_record, chapter, folder, *pair) for pair in names.items()]
            keys = in_parallel(tasks, jobs=joblib.cpu_count(), on_done=progress.update)
        table = pd.DataFrame(keys, index=pd.Index(names.values(), name="record"))
        markup.write_csv(table, folder / "answers" / "answers.csv")


def student_notebook(chapter: Chapter, answers: Mapping[str, float]) -> NotebookNode:
    """Return the exercises with no solutions, and a check after each that has a numeric answer."""
    notebook = retitled(read_notebook(chapter.notebook("exercises")), f"Exercises: {chapter.title}")
    cells = [notebook.cells[0], new_markdown_cell(INSTRUCTIONS)]
    asked: list[str] = []
    for cell, following in zip(notebook.cells[1:], [*notebook.cells[2:], None], strict=True):
        if tagged(cell, "parameters"):
            cell.source = f'record = "{SNAPSHOT_NAME}"'
        cell.source = re.sub(
            r"(from hydrolib\.book\S* import .*)\banswer\b", r"\1check", cell.source
        )
        cells.append(cell)
        asked += re.findall(r'\banswer\(\s*"(\w+)"', cell.source)
        if asked and not (following and tagged(following, "solution")):
            checks = [
                f'{n} = None\ncheck("{n}", {n}, "{fingerprint(n, answers[n])}")' for n in asked
            ]
            cells.append(new_code_cell("\n\n".join(checks)))
            asked = []
    notebook.cells = cells
    return as_download(notebook)


def _one_record(chapter: Chapter, folder: Path, source: str, name: str) -> dict[str, float]:
    key = folder / "answers" / name
    try:
        solved = execute(chapter.notebook("exercises"), key, {"record": SNAPSHOT_NAME})
    except InputError as error:
        raise InputError(
            f"{source} does not suit the exercises of {chapter.name}: {error}"
        ) from None
    answers = json.loads((key / ANSWERS_FILE).read_text())
    nbformat.write(solved, key / "solutions.ipynb")
    write_report(key / "solutions.html", f"Solutions: {name}", notebook_parts(solved))
    nbformat.write(
        student_notebook(chapter, answers), folder / "students" / name / "exercises.ipynb"
    )
    return answers


def _folder_names(sources: Sequence[str]) -> dict[str, str]:
    """Give each record a name that is safe and distinct on any file system."""
    names: dict[str, str] = {}
    for source, name in distinct_names(sources).items():
        safe = re.sub(r"[^\w-]+", "-", name).strip("-")[-80:] or "record"
        while safe.casefold() in map(str.casefold, names.values()):
            safe += "-2"
        names[source] = safe
    return names
