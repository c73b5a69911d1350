"""The pages of a marked class: each student's feedback, the written answers, and a summary."""

import html
import re
from collections import Counter
from pathlib import Path

import pandas as pd

from hydrolib_book import markup
from hydrolib_book.coursework.by_hand import SHEET
from hydrolib_book.coursework.marking import Marked, Result
from hydrolib_book.coursework.submissions import MARKER, Cell, cells_of
from hydrolib_book.running.formulas import line_html, markdown_html
from hydrolib_book.running.report import unlinked, write_report

LONGEST = 5000  # characters that are shown of a cell's output


def write_pages(marked: Marked, folder: Path) -> None:
    (folder / "feedback").mkdir()
    for result in marked.results:
        path = folder / "feedback" / f"{result.student['folder']}.html"
        write_report(path, f"Feedback for {_who(result)}", _feedback(marked, result))
    write_report(folder / "written.html", "Written answers", _written(marked))
    write_report(folder / "summary.html", "The class", _summary(marked))


def title(exercise: dict) -> str:
    return f"{exercise['number']}. {exercise['title']}"


def _who(result: Result) -> str:
    name, identity = result.student["name"], result.student["id"]
    return f"{name} ({identity})" if name else identity


def _points(points: float) -> str:
    return f"{round(points, 2):g}"  # as in the grades


def _verdicts(result: Result, exercise: dict) -> str:
    lines = []
    for name in exercise["answers"]:
        key = f"The key has {result.student['answers'][name]['value']:.4g}."
        if name not in result.given:
            said = f"no answer was found. {html.escape(result.lost.get(name, ''))} {key}"
        elif (hint := result.hints[name]) is None:
            said = f"{result.given[name]:.4g} is right."
        else:
            said = f"{result.given[name]:.4g} is not right. {line_html(hint)} {key}"
        lines.append(f"{html.escape(name)}: {' '.join(said.split())}")
    return f"<p>{'<br>'.join(lines)}</p>" if lines else ""


def _feedback(marked: Marked, result: Result) -> list[str]:
    student, exercises = result.student, marked.register["exercises"]
    most = sum(sum(exercise["points"]) for exercise in exercises)
    opening = f"You have {_points(sum(result.marks.values()))} of {most:g} points."
    opening += f" Your river was {student['river']}, {student['period']}."
    if marked.rerun and result.submission:
        opening += " Your notebook was run again from the top, and those answers were marked."
    parts = [markup.paragraph(opening, "finding")]
    advice = [p.advice for p in marked.problems if p.id == student["id"] and p.advice]
    parts += [markup.paragraph(text, "remark") for text in dict.fromkeys(advice)]
    for exercise in exercises:
        number, (_, for_writing) = exercise["number"], exercise["points"]
        score = f"{_points(result.marks[number])} of {sum(exercise['points']):g}"
        parts += [f"<h2>{line_html(title(exercise))} ({score})</h2>", _verdicts(result, exercise)]
        given, comment = result.by_hand[number]
        if for_writing and (given is not None or comment or number not in result.adjusted):
            state = "not marked yet" if given is None else f"{given:g} of {for_writing:g}"
            parts.append(markup.paragraph(f"Written part: {state}. {comment}"))
        if number in result.adjusted:
            change = f"Your teacher set this exercise to {score}"
            change += f", in place of {_points(result.earned(number))}."
            parts.append(markup.paragraph(f"{change} {result.adjusted[number].comment}", "remark"))
    return parts


def _shown(cells: list[Cell], *, is_key: bool = False) -> str:
    """Show cells as text and pictures. Only a key is read as Markdown, HTML or mathematics."""
    parts = []
    for cell in cells:
        if cell.is_code:
            parts.append(
                f"<details><summary>Code</summary><pre>{html.escape(cell.source)}</pre></details>"
            )
            if printed := re.sub(r"<Figure size .*>", "", cell.printed[:LONGEST]).strip("\n"):
                parts.append(f"<pre>{html.escape(printed)}</pre>")
        elif is_key:
            parts.append(markdown_html(unlinked(cell.source)))
        else:
            parts.append(markup.paragraph(cell.source))
        parts += [
            f'<img alt="A figure" src="data:{kind};base64,{data}">' for kind, data in cell.pictures
        ]
    return "".join(parts) or markup.paragraph("Nothing was written.")


def _key(marked: Marked, result: Result) -> dict[int, list[Cell]]:
    """Return the cells of a student's solutions by exercise, each list after its question."""
    path = marked.folder / "answers" / result.student["folder"] / "solutions.ipynb"
    cells: dict[int, list[Cell]] = {0: []}
    for cell in (cells_of(path.read_text(encoding="utf-8")) if path.exists() else None) or []:
        marker = MARKER.match(cell.source)
        if marker and marker[1] and not cell.is_code:
            cells[int(marker[1])] = [Cell(False, cell.source.partition("\n")[2])]
        else:
            cells[max(cells)].append(cell)
    return cells


def _written(marked: Marked) -> list[str]:
    exercises = marked.register["exercises"]
    present = [(result, _key(marked, result)) for result in marked.results if result.submission]
    links = (f'<li><a href="#e{e["number"]}">{line_html(title(e))}</a></li>' for e in exercises)
    parts = [markup.paragraph(f"Put your marks in {SHEET}."), f"<ul>{''.join(links)}</ul>"]
    for exercise in exercises:
        number, points = exercise["number"], exercise["points"][1]
        worth = f"{points:g} points for the writing" if points else "no points for writing"
        parts.append(f'<h2 id="e{number}">{line_html(title(exercise))} ({worth})</h2>')
        questions = [key[number][0].source for _, key in present if number in key]
        if questions:
            parts.append(markdown_html(unlinked(questions[0])))
        for result, key in present:
            work = result.work.get(number, [])
            if points or any(cell.pictures or not cell.is_code for cell in work):
                about = f"{_who(result)}: {result.student['river']}, {result.student['period']}"
                own = _verdicts(result, exercise) + _shown(work)
                solution = _shown(key.get(number, [])[1:], is_key=True)
                sides = f"<div>{own}</div><div><b>The key</b>{solution}</div>"
                parts += [f"<h3>{html.escape(about)}</h3>", f'<div class="beside">{sides}</div>']
    known = {exercise["number"] for exercise in exercises}
    for result, _ in present:
        if stray := [cell for n, cells in result.work.items() if n not in known for cell in cells]:
            heading = f"<h2>Cells of {html.escape(_who(result))} under no exercise</h2>"
            parts += [heading, _shown(stray)]
    return parts


def _summary(marked: Marked) -> list[str]:
    """The class sees this page, so it holds no id, name or path."""
    present = [result for result in marked.results if result.submission]
    opening = f"{len(present)} of {len(marked.results)} students handed in a notebook."
    if present:
        totals = pd.Series([sum(result.marks.values()) for result in present])
        opening += f" Their median is {_points(totals.median())} points."
    parts = [
        markup.paragraph(opening, "finding"),
        markup.table_html(_hardness(marked, present), "The exercises, hardest first.", 0),
    ]
    if kinds := Counter(problem.kind for problem in marked.problems):
        counts = pd.DataFrame(kinds.most_common(), columns=["problem", "times"])
        parts.append(markup.table_html(counts, "Problems. The details are in problems.csv."))
    caption = "The right answers on the class's rivers. Which differ most, and why?"
    return [*parts, markup.table_html(_rivers(marked), caption)]


def _hardness(marked: Marked, present: list[Result]) -> pd.DataFrame:
    rows = {}
    for exercise in marked.register["exercises"]:
        (_, for_writing), names = exercise["points"], exercise["answers"]
        tried = pd.Series([name in r.given for r in present for name in names], dtype=float)
        right = pd.Series([r.hints.get(n, "") is None for r in present for n in names], dtype=float)
        by_hand = pd.Series([r.by_hand[exercise["number"]][0] for r in present], dtype=float)
        rows[title(exercise)] = {
            "numbers right (%)": 100 * right.mean(),
            "numbers tried (%)": 100 * tried.mean(),
            "writing, where marked (%)": 100 * by_hand.mean() / (for_writing or 1),
        }
    return pd.DataFrame(rows).T.sort_values("numbers right (%)").rename_axis("exercise")


def _rivers(marked: Marked) -> pd.DataFrame:
    on_rivers = [n for e in marked.register["exercises"] if not e["pencil"] for n in e["answers"]]
    rows = [
        {"river": s["river"], "period": s["period"]}
        | {name: s["answers"][name]["value"] for name in on_rivers}
        for s in marked.register["students"]
    ]
    return pd.DataFrame(rows).drop_duplicates().sort_values(["river", "period"], ignore_index=True)
