"""Class lists as Canvas and Moodle export them, and who a submission's path says it is from."""

import pandas as pd
import pytest

from hydrolib_book.coursework import canvas
from hydrolib_book.coursework.senders import sender_of
from hydrolib_book.coursework.sheets import read_roster
from hydrolib_io.errors import InputError

MOODLE = "First name,Last name,ID number,Institution,Department,Email address"
CANVAS = "Student,ID,SIS User ID,SIS Login ID,Section"


@pytest.fixture
def roster(tmp_path):
    def read(*lines, earlier=()):
        (tmp_path / "class.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return read_roster(tmp_path / "class.csv", earlier)

    return read


def ids(students):
    return [student["id"] for student in students]


@pytest.mark.parametrize(
    ("header", "row", "name"),
    [
        ("Student,ID,SIS Login ID,Section", '"A, Student",101,s1,Main', "A, Student"),
        ("Student,ID,Section", '"A, Student",101,Main', "A, Student"),
        (
            "LastName,FirstName,ID,SIS User ID,SIS Login ID,Integration ID,Root Account,Section",
            "A,Student,101,007,s1,,example.org,Main",
            "Student A",
        ),
    ],
)
def test_canvas_gets_its_own_columns_back(roster, header, row, name):
    blanks = "," * header.count(",")
    above = [f"{blanks},Manual Posting", f"    Points Possible{blanks},10"]
    students, _ = roster(f"{header},Quiz (12)", *above, f"{row},7")
    assert [(s["id"], s["name"]) for s in students] == [("101", name)]
    table = canvas.grades(students, "week", pd.Series({"101": 3.5}))
    assert table.to_csv(index=False).splitlines() == [f"{header},week", f"{row},3.5"]


def test_another_roster_gets_no_file_for_canvas(roster):
    students, _ = roster("Student,ID", "Student A,1")
    assert canvas.grades(students, "week", pd.Series({"1": 1})) is None


def test_only_canvas_own_test_student_is_left_out(roster):
    lines = [CANVAS, '"Student, Test",101,s1,abc,Main', '"Student, Test",999,,0a1b2c,Main']
    students, notes = roster(*lines)
    assert ids(students) == ["101"] and "line 3" in notes[0]
    assert ids(roster("id,name", "1,Test Student")[0]) == ["1"]
    students, notes = roster(*lines, earlier=[{"id": "101"}, {"id": "999"}])
    assert ids(students) == ["101", "999"] and not notes  # an older class keeps all that it had


@pytest.mark.parametrize(
    ("lines", "expected", "noted"),
    [
        ([MOODLE, "Student,A,s1,,,a@example.org", "Student,B,s2,,,"], ["s1", "s2"], False),
        (
            [MOODLE, "Student,A,s1,,,a@example.org", "Student,B,,,,b@example.org"],
            ["a@example.org", "b@example.org"],
            True,
        ),
        (["Full name,ID number,Username", "Student A,1,a", "Student B,,b"], ["a", "b"], True),
        (["Full name,Email address", "Student A,a@example.org"], ["a@example.org"], False),
        (["Email,teacher@example.org", "id,name", "s1,Student A"], ["s1"], False),
    ],
)
def test_one_column_that_everyone_has_is_the_id(roster, lines, expected, noted):
    students, notes = roster(*lines)
    assert ids(students) == expected and bool(notes) == noted


def test_ids_of_two_kinds_are_never_mixed(roster):
    with pytest.raises(InputError, match=r"line 3: Student B has no id.*ID number"):
        roster(MOODLE, "Student,A,s1,,,", "Student,B,,,,b@example.org")


def test_a_late_student_does_not_change_the_column_of_ids(roster):
    first, late = "Student,A,s1,,,a@example.org", "Student,B,,,,b@example.org"
    with pytest.raises(InputError, match="Student B has no id"):
        roster(MOODLE, first, late, earlier=[{"id": "s1"}])
    students, _ = roster(MOODLE, first, earlier=[{"id": "a@example.org"}])
    assert ids(students) == ["a@example.org"]


@pytest.mark.parametrize(
    ("path", "expected", "by_platform"),
    [
        ("all/astudent_7_5001_s2.ipynb", ["s1"], True),
        ("astudent_LATE_7_5001_work.zip/s2.ipynb", ["s1"], True),
        ("zstudent_9_5003_s1.ipynb", [], True),
        ("anon_aB3xQ_LATE_5001_s1.ipynb", [], True),
        ("Student A_71_assignsubmission_file_s2.ipynb", ["s1"], True),
        ("Student E\u0301_72_assignsubmission_file/s1.ipynb", ["s2"], True),
        ("Student C_73_assignsubmission_file/101.ipynb", ["101", "1"], True),
        ("Participant_71_assignsubmission_file/s1.ipynb", [], True),
        ("course_26_2026_all/s2/s1.ipynb", ["s2"], False),
        ("s2 from s1.ipynb", ["s1", "s2"], False),
        ("101.ipynb", ["101"], False),
        ("Hydrology 101/work (1).ipynb", [], False),
    ],
)
def test_who_a_path_names(roster, path, expected, by_platform):
    lines = ["s1,Student A", "s2,Student É", "101,Student C", "1,Student C"]
    sender = sender_of(path, roster("id,name", *lines)[0])
    assert (list(sender.ids), sender.by_platform) == (expected, by_platform)
