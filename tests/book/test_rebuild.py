"""A rebuild runs the notebooks whose source, parameters, data or library changed, and no others."""

import shutil

import pytest
from helpers import edit

from hydrolib_book.chapters import load_chapter
from hydrolib_book.folders import library_digest
from hydrolib_book.running.execute import read_notebook
from hydrolib_book.site import plan
from hydrolib_io.catalogue import record_path

EVERYTHING = {"method", "study-nile", "replication", "exercises"}


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("content/docs/data.md", "Data", "Records", set()),
        ("content/chapters/mean/method.py", "mean", "average", {"method"}),
        ("content/chapters/mean/study.py", "The mean.", "Mean.", {"study-nile", "replication"}),
        (
            "content/chapters/mean/chapter.yml",
            "factor: 1",
            "factor: 2",
            {"study-nile", "replication"},
        ),
        ("content/chapters/mean/chapter.yml", "919.35", "920", {"replication"}),
        ("nile.csv", "1120", "1121", EVERYTHING - {"method"}),
        ("hydrolib/model.py", "1", "2", EVERYTHING),
    ],
)
def test_what_a_change_makes_stale(tiny_book, tmp_path, monkeypatch, file, old, new, expected):
    shutil.copy(record_path("nile"), tmp_path / "nile.csv")
    monkeypatch.setattr(plan, "record_path", lambda name: tmp_path / f"{name}.csv")
    (tmp_path / "hydrolib").mkdir()
    (tmp_path / "hydrolib/model.py").write_text("x = 1")
    monkeypatch.setattr(plan, "execute", lambda source, *_, **__: read_notebook(source))

    def stale():
        library = library_digest(tmp_path)
        pages = plan.pages_of(load_chapter("mean", tiny_book), tmp_path / "runs", library)
        return [page for page in pages if page.runnable and not page.fresh]

    assert {page.name for page in stale()} == EVERYTHING
    for page in stale():
        page.run()
    edit(tmp_path / file, old, new)
    assert {page.name for page in stale()} == expected
