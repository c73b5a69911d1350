"""Every solution holds on any river, and its key tells the likely wrong methods from it.

`make audit` runs the tests marked audit, on many more rivers and drawn numbers.
"""

import math
from collections import Counter

import pytest
from auditing import clashes, exercises_of, keys_for
from basins import arid, humid, snow_fed

from hydrolib_book import sample_rivers
from hydrolib_book.answers import hint_for
from hydrolib_book.chapters import chapter_names
from hydrolib_book.coursework.handout import fingerprints
from hydrolib_book.site.pages import tagged

pytestmark = pytest.mark.parametrize("chapter", chapter_names())


def require_fair_marks(keys):
    """Judge each method as marking does: the fair ones pass, and the wrong ones get a hint."""
    too_near = clashes(keys)
    for name, key in keys.items():
        digests = fingerprints(name, key)
        for value in (key["value"], *key.get("fair", {}).values()):
            assert hint_for(name, value, *digests) is None, name
        for hint, value in key["traps"].items():
            assert (name, hint) in too_near or hint_for(name, value, *digests), (name, hint)


def test_each_exercise_names_the_numbers_that_it_asks_for(chapter):
    exercises = exercises_of(chapter)[1]
    assert len(exercises) >= 8
    assert sum(e.pencil for e in exercises) >= 2
    assert all(f"`{name}`" in e.text for e in exercises for name in e.answers)
    assert exercises[-1].points[1] > 0


@pytest.mark.slow
def test_no_wrong_method_passes_on_the_chapters_own_river(chapter):
    opening, exercises = exercises_of(chapter)
    (cell,) = [cell for cell in opening if tagged(cell, "parameters")]
    exec(cell.source, defaults := {})
    (keys,) = keys_for(chapter, defaults["record"], [None])
    assert list(keys) == [name for exercise in exercises for name in exercise.answers]
    assert [name for name, key in keys.items() if len(key["traps"]) < 2] == []
    assert clashes(keys) == []
    require_fair_marks(keys)


@pytest.mark.slow
@pytest.mark.parametrize("basin", [humid, snow_fed, arid])
def test_each_solution_runs_alone_on_three_climates(chapter, basin, tmp_path):
    basin(years=16).to_csv(file := tmp_path / "river.csv")
    (keys,) = keys_for(chapter, file, [basin.__name__])
    assert all(math.isfinite(key["value"]) for key in keys.values())
    require_fair_marks(keys)


@pytest.mark.parametrize("draws", [60, pytest.param(2000, marks=pytest.mark.audit)])
def test_most_drawn_numbers_need_no_second_draw(chapter, draws):
    found = keys_for(chapter, "leaf-river", map(str, range(draws)), pencil_only=True)
    clean = sum(not clashes(keys) for keys in found)
    print(f"{chapter}: {clean} of {draws} draws tell every wrong method from the key")
    assert clean >= 0.75 * draws
    for keys in found:
        require_fair_marks(keys)


@pytest.mark.audit
def test_wrong_methods_fail_on_the_rivers_of_the_sample(chapter):
    rivers = list(sample_rivers().index[::4]) or pytest.skip("run: hydrolib download")
    found = [keys_for(chapter, river, [None])[0] for river in rivers]
    passes = Counter(clash for keys in found for clash in clashes(keys))
    clean = sum(not clashes(keys) for keys in found)
    methods = sum(len(key["traps"]) for key in found[0].values())
    print(
        f"{chapter}: {clean} of {len(rivers)} rivers tell all {methods} wrong methods from the key"
    )
    print(*passes.most_common(3), sep="\n")
    for keys in found:
        require_fair_marks(keys)
    assert max(passes.values(), default=0) <= len(rivers) / 3
    assert clean >= len(rivers) / 3  # so that one of a student's eight tries nearly always serves
