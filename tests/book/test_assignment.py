import json
import re

import nbformat
import pandas as pd
import pytest
from helpers import command, river
from nbclient import NotebookClient

from hydrolib.book.answers import check, fingerprint
from hydrolib.book.chapters import chapter_names, load_chapter
from hydrolib.book.coursework.assignment import student_notebook
from hydrolib.book.running.execute import read_notebook
from hydrolib.book.site.pages import tagged


@pytest.mark.slow
def test_each_student_gets_a_notebook_that_checks_their_own_river(tmp_path):
    river(120, freq="MS").to_csv(file := tmp_path / "my <river>.csv")
    assert command("assignment", "ar-anfis", "nile", file, "--out", tmp_path / "out").exit_code == 0
    key = pd.read_csv(tmp_path / "out/answers/answers.csv", index_col=0)
    assert key["two_years_ahead"].tolist() == pytest.approx([27.6, 27.6])

    folder = (tmp_path / "out/students/my-river").rename(tmp_path / "elsewhere")
    notebook = nbformat.read(folder / "exercises.ipynb", as_version=4)
    attempts = {
        "phi_2": f"{key.loc['my-river', 'phi_2']:.3g}",
        "ar_rmse": key.loc["nile", "ar_rmse"],
    }
    for cell in notebook.cells:
        for name, value in attempts.items():
            cell.source = cell.source.replace(f"{name} = None", f"{name} = {value}")
    NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    printed = json.dumps([cell.get("outputs") for cell in notebook.cells])
    assert all(text in printed for text in ("phi_2: right", "ar_rmse: wrong", "not answered"))


@pytest.mark.parametrize("name", chapter_names())
def test_student_notebooks_hold_eight_exercises_and_no_solution(name):
    chapter = load_chapter(name)
    cells = student_notebook(chapter, pd.Series(1.0, index=_answer_names(chapter))).cells
    text = "\n".join(cell.source for cell in cells)
    source = read_notebook(chapter.notebook("exercises")).cells
    assert sum(tagged(cell, "exercise") for cell in cells) >= 8
    assert not any(cell.source in text for cell in source if tagged(cell, "solution"))
    assert "```{" not in text
    # The exercise must tell the student which number is wanted.
    assert all(f"`{n}`" in text and f'check("{n}"' in text for n in _answer_names(chapter))


def _answer_names(chapter):
    return re.findall(r'answer\(\s*"(\w+)"', chapter.notebook("exercises").read_text())


@pytest.mark.parametrize("value", [-3e4, -0.05, 0, 0.777, 12])
def test_checks_allow_rounding_but_not_three_percent(value, capsys):
    for attempt in (value * 1.008, value * 0.992, value * 1.03 + 0.003 * (value >= 0)):
        check("x", attempt, fingerprint("x", value))
    assert re.findall("right|wrong", capsys.readouterr().out) == ["right", "right", "wrong"]
