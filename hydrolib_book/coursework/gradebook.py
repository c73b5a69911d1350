"""Write a marked class: its grades, each student's feedback, and two pages for the teacher."""

import html
import re
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from hydrolib_book import markup
from hydrolib_book.coursework.marking import Marked, Result, mark_class
from hydrolib_book.coursework.submissions import MARKER, Cell, cells_of
from hydrolib_book.folders import result_folder
from hydrolib_book.running.report import write_report
from hydrolib_io.errors import InputError

SHEET = "marks.csv"
CANVAS = ("Student", "ID", "SIS User ID", "SIS Login ID", "Section")
LONGEST = 5000  # characters that are shown of a cell's output


def mark(
    folder: Path, submissions: Path, out: Path, seconds: int | None, tell: Callable[[str], None]
) -> pd.DataFrame:
    """Write the folder `out`, and return the grades."""
    if any(path.resolve().is_relative_to(out.resolve()) for path in (folder, submissions)):
        raise InputError(f"{out} holds the assignment or the submissions. Give --out a new folder.")
    with result_folder(out, {"command": "mark"}) as new:
        marked = mark_class(folder, submissions, out / SHEET, seconds, tell)
        exercises, results = marked.register["exercises"], marked.results
        ids = pd.Index([result.student["id"] for result in results], name="id")
        grades = pd.DataFrame([result.marks for result in results], ids)
        grades.columns = [_title(exercise) for exercise in exercises]
        grades = grades.assign(total=grades.sum(axis=1)).round(2)
        markup.write_csv(grades, new / "grades.csv")
        if set(CANVAS) <= set(results[0].student["listed"]):
            listed = pd.DataFrame([result.student["listed"] for result in results], ids)
            canvas = listed[list(CANVAS)].assign(**{folder.resolve().name: grades["total"]})
            markup.write_csv(canvas, new / "grades-canvas.csv", index=False)
        problems = pd.DataFrame(marked.problems, columns=["id", "file", "problem"])
        markup.write_csv(problems, new / "problems.csv", index=False)
        (new / "feedback").mkdir()
        for result in results:
            title, page = f"Feedback for {_who(result)}", _feedback(result, exercises)
            write_report(new / "feedback" / f"{result.student['folder']}.html", title, page)
        write_report(new / "written.html", "Written answers", _written(marked))
        write_report(new / "summary.html", "The class", _summary(marked, grades, problems))
    marked.sheet.add_missing_rows()  # last, as it is the teacher's file and no result
    for problem in marked.problems:
        tell("".join(filter(str.isprintable, ": ".join(filter(None, problem)))))
    handed_in = {result.student["id"] for result in results if result.submission}
    unmarked = [
        key for key in marked.sheet.wanted if marked.sheet.marks.get(key, [None])[0] is None
    ]
    if waiting := sum(identity in handed_in for identity, _ in unmarked):
        tell(
            f"{waiting} written answers count as 0 so far. Read {out / 'written.html'}, put your "
            f"marks in {out / SHEET}, and run this again."
        )
    return grades


def _title(exercise: dict) -> str:
    return f"{exercise['number']}. {exercise['title']}"


def _who(result: Result) -> str:
    name, identity = result.student["name"], result.student["id"]
    return f"{name} ({identity})" if name else identity


def _heading(level: int, text: str, anchor: str = "") -> str:
    named = f' id="{anchor}"' if anchor else ""
    return f"<h{level}{named}>{html.escape(text)}</h{level}>"


def _verdicts(result: Result, exercise: dict) -> list[str]:
    lines = []
    for name in exercise["answers"]:
        key, hint = f"{result.student['answers'][name]['value']:.4g}", result.hints.get(name)
        given = f"{result.given[name]:.4g} is" if name in result.given else "no answer was found."
        verdict = "right." if hint is None else f"not right. {hint}".strip()
        said = f"{given} {verdict}" if name in result.given else given
        lines.append(
            f"{name}: {said}" + f" The key has {key}." * (verdict != "right." or said == given)
        )
    return lines


def _feedback(result: Result, exercises: list[dict]) -> list[str]:
    student, most = result.student, sum(sum(exercise["points"]) for exercise in exercises)
    opening = f"You have {sum(result.marks.values()):g} of {most:g} points."
    opening += " No notebook of yours could be marked." * (result.submission is None)
    opening += f" Your river was {student['river']}, {student['period']}."
    parts = [markup.paragraph(opening, "finding")]
    for exercise in exercises:
        number, (_, for_writing) = exercise["number"], exercise["points"]
        (given, comment), lines = result.by_hand[number], _verdicts(result, exercise)
        if for_writing:
            state = "not marked yet" if given is None else f"{given:g} of {for_writing:g}"
            lines.append(f"Written part: {state}. {comment}")
        score = f"{result.marks[number]:g} of {sum(exercise['points']):g}"
        parts += [_heading(2, f"{_title(exercise)} ({score})"), markup.paragraph("\n".join(lines))]
    return parts


def _shown(cells: list[Cell]) -> str:
    """Show cells as text and pictures. Nothing that a student wrote is read as HTML."""
    parts = []
    for cell in cells:
        if cell.is_code:
            parts.append(
                f"<details><summary>Code</summary><pre>{html.escape(cell.source)}</pre></details>"
            )
            printed = re.sub(r"<Figure size .*>", "", cell.printed[:LONGEST]).strip("\n")
            parts.append(f"<pre>{html.escape(printed)}</pre>" * bool(printed))
        else:
            parts.append(markup.paragraph(cell.source))
        parts += [
            f'<img alt="A figure" src="data:{kind};base64,{data}">' for kind, data in cell.pictures
        ]
    return "".join(parts) or markup.paragraph("Nothing was written.")


def _key(marked: Marked, result: Result) -> dict[int, list[Cell]]:
    """Return the cells of a student's solutions, by exercise."""
    path = marked.folder / "answers" / result.student["folder"] / "solutions.ipynb"
    cells: dict[int, list[Cell]] = {0: []}
    for cell in (cells_of(path.read_text(encoding="utf-8")) if path.exists() else None) or []:
        if marker := MARKER.match(cell.source):
            cells[int(marker[1])] = []
        else:
            cell.source = cell.source if cell.is_code else " ".join(cell.source.split())
            cells[max(cells)].append(cell)
    return cells


def _written(marked: Marked) -> list[str]:
    exercises = marked.register["exercises"]
    present = [(result, _key(marked, result)) for result in marked.results if result.submission]
    links = (f'<li><a href="#e{e["number"]}">{html.escape(_title(e))}</a></li>' for e in exercises)
    parts = [markup.paragraph(f"Put your marks in {SHEET}."), f"<ul>{''.join(links)}</ul>"]
    for exercise in exercises:
        number, points = exercise["number"], exercise["points"][1]
        worth = f"{points:g} points for the writing" if points else "no points for writing"
        parts.append(_heading(2, f"{_title(exercise)} ({worth})", f"e{number}"))
        for result, key in present:
            work, about = (
                result.work.get(number, []),
                f"{result.student['river']}, {result.student['period']}",
            )
            if points or any(cell.pictures or not cell.is_code for cell in work):
                own = markup.paragraph("\n".join(_verdicts(result, exercise))) + _shown(work)
                sides = f"<div>{own}</div><div><b>The key</b>{_shown(key.get(number, []))}</div>"
                parts += [
                    _heading(3, f"{_who(result)}: {about}"),
                    f'<div class="beside">{sides}</div>',
                ]
    for result, _ in present:
        known = {exercise["number"] for exercise in exercises}
        if stray := [cell for n, cells in result.work.items() if n not in known for cell in cells]:
            parts += [_heading(2, f"Cells of {_who(result)} under no exercise"), _shown(stray)]
    return parts


def _summary(marked: Marked, grades: pd.DataFrame, problems: pd.DataFrame) -> list[str]:
    present, rows = [result for result in marked.results if result.submission], {}
    for exercise in marked.register["exercises"]:
        (_, for_writing), names = exercise["points"], exercise["answers"]
        tried = pd.Series([name in r.given for r in present for name in names], dtype=float)
        right = pd.Series([r.hints.get(n, "") is None for r in present for n in names], dtype=float)
        by_hand = pd.Series([r.by_hand[exercise["number"]][0] for r in present], dtype=float)
        rows[_title(exercise)] = {
            "numbers right (%)": 100 * right.mean(),
            "numbers tried (%)": 100 * tried.mean(),
            "writing, where marked (%)": 100 * by_hand.mean() / (for_writing or 1),
        }
    hardness = pd.DataFrame(rows).T.sort_values("numbers right (%)").rename_axis("exercise")
    totals = grades["total"][[result.student["id"] for result in present]]
    opening = f"{len(present)} of {len(marked.results)} students handed in a notebook."
    opening += f" Their median is {totals.median():g} points." * bool(present)
    on_rivers = [n for e in marked.register["exercises"] if not e["pencil"] for n in e["answers"]]
    rivers = pd.DataFrame(
        [
            {
                "river": s["river"],
                "period": s["period"],
                **{n: s["answers"][n]["value"] for n in on_rivers},
            }
            for s in marked.register["students"]
        ]
    )
    return [
        markup.paragraph(opening, "finding"),
        markup.table_html(hardness, "The exercises, hardest first.", 0),
        markup.table_html(problems, "Submissions to look into.") * bool(len(problems)),
        markup.table_html(
            rivers.drop_duplicates().sort_values(["river", "period"], ignore_index=True),
            "The right answers on the class's rivers. Which differ most, and why?",
        ),
    ]
