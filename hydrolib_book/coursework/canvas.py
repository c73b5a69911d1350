"""Canvas's gradebook: know its export, and write what its import takes."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

# The import reads these by their position.
WHOLE_NAME, SPLIT_NAME = ["Student"], ["LastName", "FirstName"]
SIS = ["SIS User ID", "SIS Login ID", "Integration ID", "Root Account"]


def columns(row: Mapping[str, str]) -> list[str]:
    """Return the columns that say who a student is, or none if the row is not from Canvas."""
    name = WHOLE_NAME if "Student" in row else SPLIT_NAME
    if not {*name, "ID"} <= set(row) or not {*SIS, "Section"} & set(row):
        return []
    sis = [column for column in SIS if column in row] if "SIS Login ID" in row else []
    return [*name, "ID", *sis, "Section"]


def is_test_student(row: Mapping[str, str]) -> bool:
    """Whether a row is that of Student View, which has no SIS id, and a hash for a login."""
    name = " ".join(row.get(column, "") for column in WHOLE_NAME + SPLIT_NAME)
    return (
        bool(columns(row))
        and sorted(re.findall(r"\w+", name.casefold())) == ["student", "test"]
        and not row.get("SIS User ID")
        and bool(re.fullmatch(r"[0-9a-f]*", row.get("SIS Login ID", "")))
    )


def grades(students: Sequence[Mapping], title: str, totals: pd.Series) -> pd.DataFrame | None:
    """Return the table to import, if the class came from Canvas."""
    heading = columns(students[0]["listed"])
    if not heading:
        return None
    rows = [
        [*(student["listed"].get(column, "") for column in heading), totals[student["id"]]]
        for student in students
    ]
    return pd.DataFrame(rows, columns=[*heading, title])
