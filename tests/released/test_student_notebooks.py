"""Notebooks that were handed to students still run, and still accept the right answers."""

import itertools
import re
import shutil
from pathlib import Path

import matplotlib as mpl
import nbformat
import pandas as pd
import pytest

from hydrolib.book import check

ASSIGNMENTS = Path(__file__).parent / "fixtures" / "assignments"
CHAPTERS = ["anfis-selection", "ar-anfis", "arima-fuzzy", "forecast", "his", "p-convex"]

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("chapter", CHAPTERS)]


@pytest.fixture
def cells(chapter, tmp_path, monkeypatch):
    """The code of a student's notebook, to be run in a copy of that student's folder."""
    (folder,) = (ASSIGNMENTS / chapter / "students").iterdir()
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "student"))
    notebook = nbformat.read("exercises.ipynb", as_version=4)
    with mpl.rc_context():
        yield [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def solutions(chapter):
    """Yield the code of each solution in the teacher's key."""
    (path,) = ASSIGNMENTS.glob(f"{chapter}/answers/*/solutions.ipynb")
    cells = nbformat.read(path, as_version=4).cells
    for solved, group in itertools.groupby(cells, lambda c: "solution" in c.metadata["tags"]):
        if solved:
            yield "\n".join(cell.source for cell in group if cell.cell_type == "code")


def verdicts(cells, capsys):
    """Run the cells in order, and return what each check said."""
    namespace = {"answers": {}}
    namespace["answer"] = namespace["answers"].__setitem__
    for source in cells:
        exec(source, namespace)
    said = re.findall(r"^(\w+): (right|wrong|not answered|give)", capsys.readouterr().out, re.M)
    return dict(said)


def asked(chapter):
    return pd.read_csv(ASSIGNMENTS / chapter / "answers" / "answers.csv", index_col=0).columns


def test_it_runs_before_any_work_is_done(chapter, cells, capsys):
    assert verdicts(cells, capsys) == dict.fromkeys(asked(chapter), "not answered")


def test_the_released_solutions_are_right(chapter, cells, capsys):
    blanks = [i for i, source in enumerate(cells) if source == "# Your work here."]
    for position, solution in zip(blanks, solutions(chapter), strict=True):
        cells[position] = solution
    filled = [re.sub(r"^(\w+) = None$", r'\1 = answers["\1"]', c, flags=re.M) for c in cells]
    found = verdicts(filled, capsys)
    if chapter == "forecast":  # Auto's intervals now adapt, and the check says so
        del found["coverage"], found["flood_coverage"]
        check("coverage", 0.5, "an old key")
        assert "version 0.1" in capsys.readouterr().out
        assert found == {"skill": "right", "horizon": "right"}
    else:
        assert found == dict.fromkeys(asked(chapter), "right")


def test_a_wrong_answer_is_wrong(chapter, cells, capsys):
    filled = [re.sub(r"^(\w+) = None$", r"\1 = -123.0", c, flags=re.M) for c in cells]
    assert verdicts(filled, capsys) == dict.fromkeys(asked(chapter), "wrong")
