"""Mark a class: match notebooks to students, score the numbers, and add the teacher's marks."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import joblib

from hydrolib_book.answers import hint_for
from hydrolib_book.coursework.handout import fingerprints
from hydrolib_book.coursework.register import Register, read_register
from hydrolib_book.coursework.rerun import rerun
from hydrolib_book.coursework.sheets import MarksSheet
from hydrolib_book.coursework.submissions import Cell, Submission, cells_of, find_submissions
from hydrolib_book.running.execute import in_parallel

Problem = tuple[str, str, str]  # a student's id, a file, and what is the matter


@dataclass
class Result:
    """What one student handed in, and earned."""

    student: dict[str, Any]
    submission: Submission | None
    given: dict[str, float] = field(default_factory=dict)
    hints: dict[str, str | None] = field(default_factory=dict)  # None for a right answer
    work: dict[int, list[Cell]] = field(default_factory=dict)
    marks: dict[int, float] = field(default_factory=dict)
    by_hand: dict[int, tuple[float | None, str]] = field(default_factory=dict)


@dataclass
class Marked:
    folder: Path
    register: Register
    results: list[Result]
    problems: list[Problem]
    sheet: MarksSheet


def mark_class(
    folder: Path, submissions: Path, sheet: Path, seconds: int | None, tell: Callable[[str], None]
) -> Marked:
    """`seconds` is the time limit of a new run of each notebook, or None for no run."""
    register = read_register(folder)
    exercises, students = register["exercises"], register["students"]
    written = [(s, e) for s in students for e in exercises if e["points"][1]]
    by_hand = MarksSheet(
        sheet, {(s["id"], e["number"]): (s["name"], e["points"][1]) for s, e in written}
    )
    taken, problems = _matched(list(find_submissions(submissions)), students)
    if seconds:
        tell(f"Running {len(taken)} notebooks. This is no sandbox.")
        tasks = [partial(rerun, submission, seconds) for submission in taken.values()]
        faults = zip(taken.items(), in_parallel(tasks, jobs=joblib.cpu_count()), strict=True)
        problems += [
            (i, s.name, f"when run again, it {fault}") for (i, s), fault in faults if fault
        ]
    results = [_scored(folder, s, taken.get(s["id"]), exercises, by_hand) for s in students]
    return Marked(folder, register, results, problems, by_hand)


def _matched(
    found: list[Submission], students: list[dict]
) -> tuple[dict[str, Submission], list[Problem]]:
    """Choose each student's notebook by the code in it. A file's name only raises doubts."""
    owners, problems = {student["token"]: student["id"] for student in students}, []
    offers = defaultdict(list)
    for each in found:
        named = [student["id"] for student in students if _names(each.name, student)]
        inside = [owners[token] for token, _ in each.tokens.most_common() if token in owners]
        who = next(iter(inside + named), "")
        if each.cells is None:
            problems.append((who, each.name, "damaged, over 50 MB, or no notebook"))
        elif not inside:
            problems.append((who, each.name, "not a notebook of this assignment"))
        else:
            if misnamed := bool(named) and who not in named:
                problems.append((named[0], each.name, f"someone else's: it was set for {who}"))
            if inside[1:]:
                problems.append((who, each.name, f"has cells from the notebook of {inside[1]}"))
            names = set(next(s for s in students if s["id"] == who)["answers"])
            count = len(each.answers(names))
            offers[who].append(((not misnamed, count > 0, each.saved, count, each.name), each))
    taken = {}
    for identity in owners.values():
        if not offers[identity]:
            problems.append((identity, "", "missing"))
            continue
        *others, (_, best) = sorted(offers[identity], key=lambda offer: offer[0])
        taken[identity] = best
        problems += [(identity, o.name, f"duplicate: {best.name} was marked") for _, o in others]
        if not any(cell.printed or cell.count for cell in best.cells or []):
            problems.append((identity, best.name, "unrun: only typed numbers were saved"))
    return taken, problems


def _names(path: str, student: dict[str, Any]) -> bool:
    """Whether a path holds a student's id or name, as platforms put them. "(1)" is no id."""

    def spaced(text: str) -> str:
        return " " + re.sub(r"[\W_]+", " ", text.casefold()).strip() + " "

    labels = (spaced(student[key]) for key in ("id", "name"))
    return any(label in spaced(path) for label in labels if not re.fullmatch(r" \d{0,3} ", label))


def _scored(
    folder: Path,
    student: dict,
    submission: Submission | None,
    exercises: list[dict],
    sheet: MarksSheet,
) -> Result:
    result = Result(student, submission)
    exercise_of = {name: e["number"] for e in exercises for name in e["answers"]}
    if submission:
        handout = folder / "students" / student["folder"] / "exercises.ipynb"
        blank = cells_of(handout.read_text(encoding="utf-8")) if handout.exists() else None
        lines = {line.strip() for cell in blank or [] for line in cell.source.splitlines()}
        result.given = submission.answers(set(exercise_of))
        result.work = submission.work(exercise_of, lines | {""})
    for name, value in result.given.items():
        result.hints[name] = hint_for(name, value, *fingerprints(name, student["answers"][name]))
    for exercise in exercises:
        number, names = exercise["number"], exercise["answers"]
        right = sum(result.hints.get(name, "") is None for name in names) / max(len(names), 1)
        result.by_hand[number] = sheet.marks.get((student["id"], number), (None, ""))
        result.marks[number] = right * exercise["points"][0] + (result.by_hand[number][0] or 0)
    return result
