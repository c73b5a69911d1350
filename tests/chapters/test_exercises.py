"""Every solution holds on any river, with any student's numbers, and whichever others are set."""

import math

import matplotlib as mpl
import pytest
from basins import arid, humid, snow_fed

from hydrolib_book.chapters import chapter_names, load_chapter
from hydrolib_book.coursework.exercises import read_exercises
from hydrolib_book.site.pages import tagged

pytestmark = pytest.mark.parametrize("chapter", chapter_names())


def run(cells, namespace):
    for cell in cells:
        if cell.cell_type == "code" and not tagged(cell, "parameters"):
            exec(cell.source, namespace)


def exercises_of(chapter):
    return read_exercises(load_chapter(chapter).notebook("exercises"))


def test_each_exercise_names_the_numbers_that_it_asks_for(chapter):
    exercises = exercises_of(chapter)[1]
    assert len(exercises) >= 8
    assert sum(any(tagged(cell, "given") for cell in e.cells) for e in exercises) >= 2
    assert all(f"`{name}`" in e.text for e in exercises for name in e.answers)
    assert exercises[-1].points[1] > 0


@pytest.mark.slow
@pytest.mark.parametrize("basin", [humid, snow_fed, arid])
def test_each_solution_runs_alone_on_three_climates(chapter, basin, tmp_path):
    basin(years=16).to_csv(file := tmp_path / "river.csv")
    (opening, exercises), start, answers = exercises_of(chapter), {"record": str(file)}, {}
    with mpl.rc_context():
        run(opening, start)
        start["answer"] = lambda name, value, traps=None: answers.update({name: value})
        namespace = start
        for exercise in exercises:
            namespace = namespace if exercise.follows else dict(start)
            run(exercise.drawn(basin.__name__), namespace)
    assert list(answers) == [name for exercise in exercises for name in exercise.answers]
    assert all(map(math.isfinite, answers.values()))
