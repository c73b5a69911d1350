"""Pages of the manual that are written from the code, so that they cannot go out of date."""

import json

from hydrolib_book.chapters import Chapter
from hydrolib_book.folders import versions
from hydrolib_book.running.parameters import study_parameters


def version_table() -> str:
    rows = [f"| {name} | {version} |\n" for name, version in versions().items()]
    return "| Package | Version |\n|---|---|\n" + "".join(rows)


def parameter_tables(chapters: list[Chapter]) -> str:
    sections = []
    for chapter in chapters:
        rows = [
            f"| `{name}` | `{json.dumps(parameter.default)}` | {parameter.meaning} |\n"
            for name, parameter in study_parameters(chapter.notebook("study")).items()
        ]
        header = "| Parameter | Default | Meaning |\n|---|---|---|\n"
        sections.append(f"### `{chapter.name}`\n\n{header}{''.join(rows)}")
    return "\n".join(sections)
