"""Turn a chapter's exercises into a notebook for each student, and a key for the teacher."""

import hmac
import json
import secrets
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import joblib
import nbformat
import pandas as pd
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook
from tqdm import tqdm

from hydrolib_book import markup
from hydrolib_book.answers import ANSWERS_FILE
from hydrolib_book.chapters import Chapter
from hydrolib_book.coursework.exercises import Exercise, chosen, read_exercises
from hydrolib_book.coursework.handout import heading, student_notebook
from hydrolib_book.coursework.register import REGISTER, Register, read_register, write_register
from hydrolib_book.coursework.sheets import read_roster
from hydrolib_book.folders import keep_results, result_folder
from hydrolib_book.running.execute import execute, in_parallel
from hydrolib_book.running.report import notebook_parts, untitled, write_report
from hydrolib_book.site.pages import tagged
from hydrolib_io.checksums import checksum
from hydrolib_io.errors import BookError, InputError
from hydrolib_io.files import safe_name
from hydrolib_io.frames import as_record
from hydrolib_io.snapshot import SNAPSHOT_NAME, write_snapshot
from hydrolib_io.sources import describe_input, distinct_names, open_record
from hydrolib_io.steps import format_period, steps_per_year
from hydrolib_io.summary import as_csv


@dataclass(frozen=True)
class Setting:
    """The options of `hydrolib assignment`."""

    roster: Path | None = None
    exercises: str | None = None
    points: Sequence[str] = ()
    extra: Path | None = None
    exam: bool = False


def make_assignment(
    chapter: Chapter,
    sources: Sequence[str],
    out: Path,
    reading: Mapping[str, Any],
    setting: Setting,
    tell: Callable[[str], None],
) -> None:
    """Write students/ID/ and answers/ID/. With no roster, each record stands for a student."""
    opening, exercises = _exercises(chapter, setting)
    names = distinct_names(sources)
    listed: list[dict[str, Any]] = [{"id": n, "name": "", "listed": {}} for n in names.values()]
    notes: list[str] = []
    if setting.roster:
        listed, notes = read_roster(setting.roster)
    register = _register(chapter, exercises, setting, out)
    students = register["students"]
    known, ids = {s["id"] for s in students}, {s["id"] for s in listed}
    notes += [f"{i} is no longer on the roster, and was kept." for i in sorted(known - ids)]
    inputs = [describe_input(source, reading) for source in names]
    description = {"command": "assignment", "chapter": chapter.name, "inputs": inputs}
    opened = cache(lambda source: open_record(source, **reading))
    with result_folder(out, description) as folder:
        if known:
            keep_results(out, folder)
        # Every record is read before any notebook runs, so that a bad file stops it at once.
        for new in (student for student in listed if student["id"] not in known):
            taken = Counter(student["source"] for student in students)
            source = min(names, key=taken.__getitem__)
            record = _period(opened(source), taken[source])
            new |= {"source": source, "river": names[source], "period": format_period(record.index)}
            new["folder"] = safe_name(new["id"], [student["folder"] for student in students])
            new["token"] = "hl-" + _keyed(register, f"token {new['id']}")[:12]
            if any((s["source"], s["period"]) == (source, new["period"]) for s in students):
                notes.append(f"{source} has no more periods, so {new['id']} shares one.")
            students.append(new)
            _lay_out(folder, new["folder"], record, beside=not setting.roster)
        newcomers = [student for student in students if student["id"] not in known]
        task = partial(_one_student, opening, exercises, register, folder)
        with tqdm(total=len(newcomers), desc="Keys", unit="student") as progress:
            tasks = [partial(task, student) for student in newcomers]
            in_parallel(tasks, jobs=joblib.cpu_count(), on_done=progress.update)
        write_register(register, folder)
        _write_tables(folder, students, "id" if setting.roster else "record")
    for note in notes:
        tell(note)


def _exercises(chapter: Chapter, setting: Setting) -> tuple[list[NotebookNode], list[Exercise]]:
    opening, exercises = read_exercises(chapter.notebook("exercises"))
    opening[0] = new_markdown_cell(f"# Exercises: {chapter.title}\n{untitled(opening[0].source)}")
    if setting.extra:
        before, private = read_exercises(setting.extra, len(exercises) + 1)
        for cell in before:  # what a teacher puts at the top may give answers away
            cell.metadata["tags"] = ["solution"]
        exercises += private
    kept = chosen(exercises, setting.exercises, setting.points)
    if setting.extra and (own := [e for e in kept if e.number >= private[0].number]):
        own[0].cells[:0] = [cell for cell in before if cell.cell_type == "code"]
    return opening, kept


def _register(chapter: Chapter, exercises: list[Exercise], setting: Setting, out: Path) -> Register:
    """Return the class that `out` holds, to which students can be added, or else a new one."""
    settings = {
        "chapter": chapter.name,
        "roster": bool(setting.roster),
        "exam": setting.exam,
        "extra": setting.extra and checksum(setting.extra),
    }
    described = [
        {
            "number": e.number,
            "title": e.title,
            "answers": e.answers,
            "points": list(e.points),
            "pencil": any(tagged(cell, "given") for cell in e.cells),
        }
        for e in exercises
    ]
    if (out / REGISTER).exists() and (earlier := read_register(out))["settings"]["roster"]:
        if (earlier["settings"], earlier["exercises"]) != (settings, described):
            raise InputError(
                f"{out} holds a class that was set with other options. To add a student, repeat "
                "the first command with the longer roster. For a new assignment, change --out."
            )
        return earlier
    # Without a roster there is nothing to hide, and the same command gives the same notebooks.
    secret = secrets.token_hex(16) if setting.roster else chapter.name
    return {"secret": secret, "settings": settings, "exercises": described, "students": []}


def _keyed(register: Register, text: str) -> str:
    return hmac.new(register["secret"].encode(), text.encode(), "sha256").hexdigest()


def _period(record: pd.DataFrame, turn: int) -> pd.DataFrame:
    """Return a river whole for its first student, and for later ones less up to a quarter."""
    per_year = steps_per_year(record.index)
    unit = per_year if len(record) >= 10 * per_year else max(1, len(record) / 40)
    most = int(len(record) / unit / 4)
    cuts = [(early, late) for early in range(most + 1) for late in range(most + 1 - early)]
    cuts.sort(key=lambda cut: (cut != (0, 0), -sum(cut), -abs(cut[0] - cut[1])))
    early, late = (round(count * unit) for count in cuts[turn % len(cuts)])
    return as_record(record.iloc[early : len(record) - late])


def _lay_out(folder: Path, name: str, record: pd.DataFrame, *, beside: bool) -> None:
    own, key = folder / "students" / name, folder / "answers" / name
    for path in (own, key):
        path.mkdir(parents=True)
    write_snapshot(record, key)
    if beside:
        write_snapshot(record, own)
        (own / "record.csv").write_text(as_csv(record), encoding="utf-8")


def _one_student(
    opening: list[NotebookNode],
    exercises: list[Exercise],
    register: Register,
    folder: Path,
    student: dict[str, Any],
) -> None:
    key, settings = folder / "answers" / student["folder"], register["settings"]
    seed = _keyed(register, f"numbers {student['id']}") if settings["roster"] else None
    cells = [*opening, *(cell for e in exercises for cell in (heading(e), *e.drawn(seed)))]
    cells = [NotebookNode(cell, id=f"cell-{k}") for k, cell in enumerate(cells)]
    nbformat.write(new_notebook(cells=cells), solutions := key / "solutions.ipynb")
    try:
        solved = execute(solutions, key, {"record": SNAPSHOT_NAME}, warm=True)
    except (InputError, BookError) as error:
        if isinstance(error, BookError) and not settings["extra"]:
            raise
        raise InputError(
            f"{student['source']}, {student['period']}, does not suit the exercises: {error}"
        ) from None
    found = key / ANSWERS_FILE
    student["answers"] = json.loads(found.read_text(encoding="utf-8")) if found.exists() else {}
    if missed := [name for e in exercises for name in e.answers if name not in student["answers"]]:
        raise InputError(f"No solution gave the answer {missed[0]}. Make sure that its line runs.")
    nbformat.write(solved, solutions)
    write_report(key / "solutions.html", f"Solutions: {student['id']}", notebook_parts(solved))
    river = (key / SNAPSHOT_NAME).read_text(encoding="utf-8")
    own = student_notebook(
        opening, exercises, student, seed=seed, river=river, exam=settings["exam"]
    )
    nbformat.write(own, folder / "students" / student["folder"] / "exercises.ipynb")


def _write_tables(folder: Path, students: list[dict[str, Any]], label: str) -> None:
    index = pd.Index([s["id" if label == "id" else "folder"] for s in students], name=label)
    keys = [{name: key["value"] for name, key in s["answers"].items()} for s in students]
    markup.write_csv(pd.DataFrame(keys, index), folder / "answers" / "answers.csv")
    rivers = pd.DataFrame(students, index)[["name", "folder", "river", "period"]]
    markup.write_csv(rivers, folder / "answers" / "rivers.csv")
