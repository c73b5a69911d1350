"""What Windows and other students' machines do differently, as far as any system can mimic it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import command, contents, river

import hydrolib as hl
from hydrolib_book.folders import result_folder


def run(folder, *arguments, **variables):
    """Run the command with redirected output in a code page, and with spawned processes."""
    start = "import multiprocessing as m, hydrolib_book as b; m.set_start_method('spawn'); b.main()"
    legacy = {"PYTHONIOENCODING": "cp1252", "PYTHONWARNDEFAULTENCODING": "1"}
    return subprocess.run(
        [sys.executable, "-c", start, *arguments],
        cwd=folder,
        env=os.environ | legacy | variables,
        capture_output=True,
        encoding="cp1252",
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        ("--help", "forecast"),
        ("read nile", "108 m³"),
        ("read 川.csv", "\\u5ddd"),
        ("forecast nile", "1971"),
        ("run ar-anfis Rhône.csv", "report.html"),
        ("compare *.csv --out all --jobs 2", "Persistence"),
        ("assignment ar-anfis *.csv --exercises 1 --out week", "students"),
    ],
)
def test_commands_under_a_code_page_in_a_folder_with_accents(tmp_path, arguments, printed):
    (folder := tmp_path / "mes données é").mkdir()
    for seed, name in enumerate(["Rhône.csv", "川.csv"]):
        river(80, seed, "YS").to_csv(folder / name)
    result = run(folder, *arguments.split())
    assert result.returncode == 0, result.stderr
    assert printed in result.stdout
    package = str(Path(hl.__file__).parent)
    assert not [s for s in result.stderr.splitlines() if package in s and "EncodingWarning" in s]


def test_a_folder_with_an_open_file_is_left_as_it_is(tmp_path, monkeypatch):
    with result_folder(tmp_path / "out", {}) as folder:
        (folder / "a.csv").write_bytes(b"first")
    before = contents(tmp_path)

    def refuse(self, target):
        raise PermissionError(13, "in use by another process")

    monkeypatch.setattr(Path, "rename", refuse)
    with pytest.raises(hl.InputError, match="Close any"), result_folder(tmp_path / "out", {}):
        pass
    assert contents(tmp_path) == before


def test_a_pattern_that_matches_nothing_is_named(tmp_path):
    result = command("compare", tmp_path / "*.csv", "--out", tmp_path / "out")
    assert result.exit_code == 2 and "*.csv" in result.stderr


def test_deltares_package_in_our_place_is_named(tmp_path):
    (tmp_path / "hydrolib").mkdir()
    (tmp_path / "hydrolib/__init__.py").write_bytes(b"")
    result = run(tmp_path, "read", "nile")
    assert result.returncode == 2 and "hydrolib-core" in result.stderr


def test_a_missing_solver_is_not_blamed_on_the_data(tmp_path):
    program = "import sys, hydrolib as hl; sys.modules['highspy'] = None\n"
    program += "hl.FuzzyRegression().fit([[1], [2], [3]], [1, 3, 2])"
    result = subprocess.run([sys.executable, "-c", program], capture_output=True)
    assert b"pip install highspy" in result.stderr
