"""Mark a class: score each student's numbers, and add the teacher's marks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import joblib

from hydrolib_book.answers import hint_for
from hydrolib_book.coursework.by_hand import Adjustment, Adjustments, MarksSheet
from hydrolib_book.coursework.handout import fingerprints
from hydrolib_book.coursework.matching import Offer, contenders, offers_of, passed_over
from hydrolib_book.coursework.problems import Problem, lost_answers
from hydrolib_book.coursework.register import Register
from hydrolib_book.coursework.rerun import rerun
from hydrolib_book.coursework.submissions import Cell, Submission, cells_of, find_submissions
from hydrolib_book.running.execute import in_parallel


@dataclass
class Result:
    """What one student handed in, and earned. Points and work are by the exercise's number."""

    student: dict[str, Any]
    submission: Submission | None
    given: dict[str, float] = field(default_factory=dict)
    hints: dict[str, str | None] = field(default_factory=dict)  # None for a right answer
    lost: dict[str, str] = field(default_factory=dict)  # why an answer was not found
    work: dict[int, list[Cell]] = field(default_factory=dict)
    for_numbers: dict[int, float] = field(default_factory=dict)
    by_hand: dict[int, tuple[float | None, str]] = field(default_factory=dict)
    adjusted: dict[int, Adjustment] = field(default_factory=dict)

    def earned(self, number: int) -> float:
        """Return an exercise's points before any adjustment."""
        return self.for_numbers[number] + (self.by_hand[number][0] or 0)

    @property
    def marks(self) -> dict[int, float]:
        earned = {number: self.earned(number) for number in self.for_numbers}
        return earned | {number: change.points for number, change in self.adjusted.items()}


@dataclass
class Marked:
    folder: Path
    register: Register
    results: list[Result]
    problems: list[Problem]
    sheet: MarksSheet
    rerun: bool


def mark_class(
    folder: Path,
    register: Register,
    submissions: Path,
    *,
    sheet: Path,
    adjustments: Adjustments,
    seconds: int | None,
    tell: Callable[[str], None],
) -> Marked:
    """`seconds` is the time limit of a new run of each notebook, or None for no run."""
    exercises, students = register["exercises"], register["students"]
    written = [(s, e) for s in students for e in exercises if e["points"][1]]
    by_hand = MarksSheet(
        sheet, {(s["id"], e["number"]): (s["name"], e["points"][1]) for s, e in written}
    )
    names = [name for exercise in exercises for name in exercise["answers"]]
    offers, problems = offers_of(find_submissions(submissions), students)
    rivals = {s["id"]: contenders(offers[s["id"]], set(names)) for s in students}
    faults: dict[Offer, str | None] = {}
    if seconds:
        running = [offer for own in rivals.values() for offer in own]
        tell(f"Running {len(running)} notebooks. This is no sandbox.")
        tasks = [partial(rerun, offer.submission, seconds) for offer in running]
        faults = dict(zip(running, in_parallel(tasks, jobs=joblib.cpu_count()), strict=True))
    results = []
    for student in students:
        identity = student["id"]
        taken, result = _best(folder, student, rivals[identity], exercises)
        problems += passed_over(identity, offers[identity], taken)
        if taken:
            if fault := faults.get(taken):
                advice = f"When your notebook was run again, it {fault}."
                file = taken.submission.name
                problems.append(Problem(identity, file, "when run again", f"it {fault}", advice))
            absent = [name for name in names if name not in result.given]
            result.lost, why = lost_answers(identity, taken.submission, absent, rerun=bool(seconds))
            problems += why
        for number in result.for_numbers:
            result.by_hand[number] = by_hand.marks.get((identity, number), (None, ""))
            if (identity, number) in adjustments:
                result.adjusted[number] = adjustments[identity, number]
        results.append(result)
    return Marked(folder, register, results, problems, by_hand, bool(seconds))


def _best(
    folder: Path, student: dict, offers: list[Offer], exercises: list[dict]
) -> tuple[Offer | None, Result]:
    """Take the notebook with the most points, and of equals the one with the most work in it."""
    if not offers:
        return None, _scored(folder, student, None, exercises)
    results = {offer: _scored(folder, student, offer.submission, exercises) for offer in offers}

    def worth(offer: Offer) -> tuple[float, int, str]:
        result = results[offer]
        work = sum(len(cell.source) for cells in result.work.values() for cell in cells)
        return sum(result.for_numbers.values()), work, offer.submission.name

    best = max(offers, key=worth)
    return best, results[best]


def _scored(
    folder: Path, student: dict, submission: Submission | None, exercises: list[dict]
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
        names = exercise["answers"]
        right = sum(result.hints.get(name, "") is None for name in names) / max(len(names), 1)
        result.for_numbers[exercise["number"]] = right * exercise["points"][0]
    return result
