"""What went wrong with a submission, in words for the teacher and for the student."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from hydrolib_book.coursework.submissions import Cell, Submission
from hydrolib_book.markup import listing

RUN_ALL = "Run all cells, and save the notebook before you hand it in."
# Why an answer that was worked on can be lost: what the teacher reads, and what the student does.
CAUSES = {
    "unrun": (
        "no output was saved for {}. --rerun would run the code",
        f"Its cell was not run, or its output was cleared. {RUN_ALL}",
    ),
    "stopped": (
        "a cell has an error, and no output was saved for {}. --rerun would go on past the error",
        f"Its cell has no output, and an error in another may have stopped the run. {RUN_ALL}",
    ),
    "not reached": (
        "the new run gave no output for {}",
        "When the notebook was run again, its cell gave nothing. Restart and run all cells, "
        "to find one that is slow or stops Python.",
    ),
    "text cell": (
        "the cell of {} is no longer code, so it cannot run",
        f"Its cell was turned into text. Make it a code cell again. {RUN_ALL}",
    ),
    "no check": (
        "the line that saves {} was removed",
        f"The line with check(...) that saves it was removed. Put it back. {RUN_ALL}",
    ),
    "error": (
        "the cell of {} ended in an error",
        f"Its cell ended in an error. Correct that. {RUN_ALL}",
    ),
    "no number": (
        "what was given for {} is not one finite number",
        f"Its value was not one finite number. Give a single number. {RUN_ALL}",
    ),
    "left at None": (
        "the code works out {}, but the cell that saves it still says None",
        f"Its cell still sets it to None. Put your result in place of None. {RUN_ALL}",
    ),
}


@dataclass(frozen=True)
class Problem:
    id: str
    file: str
    kind: str  # it names nobody, so that the class may see it
    detail: str = ""
    advice: str = ""  # for the student's feedback; it names no other student

    @property
    def row(self) -> tuple[str, str, str]:
        return self.id, self.file, f"{self.kind}: {self.detail}" if self.detail else self.kind


def lost_answers(
    identity: str, submission: Submission, absent: Sequence[str], *, rerun: bool
) -> tuple[dict[str, str], list[Problem]]:
    """Return advice on each absent answer that the student had worked on, and the problems."""
    cells, names = submission.cells or [], defaultdict(list)
    for name in absent:
        if cause := _cause(name, cells, rerun):
            names[cause].append(name)
    advice = {name: CAUSES[cause][1] for cause in names for name in names[cause]}
    problems = [
        Problem(identity, submission.name, cause, CAUSES[cause][0].format(listing(names[cause])))
        for cause in names
    ]
    was_run = rerun or any(cell.printed or cell.count for cell in cells)
    if not was_run and "unrun" not in names:
        detail = "only typed numbers were saved. --rerun would run the code"
        told = f"Your notebook had no outputs, so only typed numbers could count. {RUN_ALL}"
        problems.append(Problem(identity, submission.name, "unrun", detail, told))
    return advice, problems


def _cause(name: str, cells: list[Cell], rerun: bool) -> str | None:
    def having(pattern: str) -> list[Cell]:
        return [cell for cell in cells if re.search(pattern, cell.source, re.M)]

    check = rf"""^[ \t]*check\(\s*["']{name}["'],"""
    assigned = having(rf"^[ \t]*(\w+, *)*{name}(, *\w+)* *=(?!=| *None\b)")
    put_in_the_check = having(rf"{check}(?!\s*{name}\b)")
    checks = having(check)
    # In a text cell of its own, "name = ..." is part of a written answer.
    worked = [cell for cell in assigned + put_in_the_check if cell.is_code or cell in checks]
    running = [cell for cell in checks if cell.is_code]
    if any(f"{name}: give one finite number" in cell.printed for cell in running):
        return "no number"
    if not worked:
        return None
    if not running:
        return "text cell" if checks else "no check"
    if not any(cell.is_code for cell in worked):
        return "text cell"
    if any(cell.failed for cell in running):
        return "error"
    resets = having(rf"^{name} *= *None\b")
    if any(cell in resets and cell not in worked for cell in running):
        return "left at None"
    if rerun:
        return "not reached"
    return "stopped" if any(cell.failed for cell in cells) else "unrun"
