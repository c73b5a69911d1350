"""Commands that forecast a river, and compare the methods on many."""

import csv
import os
from pathlib import Path
from typing import Any

import click

from hydrolib_book.cli.options import jobs_option, out_option, reading_options, tell
from hydrolib_io.errors import InputError


@click.command()
@click.argument("record")
@click.option(
    "--steps",
    type=click.IntRange(min=1),
    metavar="N",
    help="How far to forecast.  [default: 12 hours, 7 days, or 3 longer steps]",
)
@click.option(
    "--level",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    default=0.9,
    show_default=True,
    help="The intervals' probability.",
)
@click.option(
    "--future-precip",
    metavar="A,B,...",
    help="The rain that you expect at each step, in the units that `read` reports.",
)
@click.option(
    "--threshold",
    type=float,
    metavar="FLOW",
    help="Also give the chance of a flow above this one, in the units that `read` reports.",
)
@click.option(
    "--model",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Use the model.json of an earlier forecast, with no new fit.",
)
@out_option("The run folder.  [default: runs/forecast-RECORD; with --model, runs/update-RECORD]")
@reading_options
def forecast(
    record: str,
    steps: int | None,
    level: float,
    future_precip: str | None,
    threshold: float | None,
    model: Path | None,
    out: Path | None,
    **reading: Any,
) -> None:
    """Forecast the next values of RECORD, with intervals and a track record."""
    from hydrolib_book.folders import ONE_THREAD, default_folder

    os.environ.update(ONE_THREAD)  # before numpy starts threads that would only wait
    out = out or default_folder("update" if model else "forecast", record)
    reading |= {"end_flow": True} if "resample" in reading else {}
    parameters = {
        "steps": steps,
        "level": level,
        "future_precip": _rain(future_precip),
        "threshold": threshold,
    }
    waiting = {
        "forecast": f"Forecast, with a {level:.0%} interval",
        "without-rain": "The same, with the coming rain unknown",
        "track-record": "Track record, out of sample",
        "chances": "Track record of the chance, one step ahead",
    }

    if model:
        from hydrolib_book.running.update import update

        notes = update(model, record, out, parameters, reading)
        _print_table(waiting["forecast"], out / "tables" / "forecast.csv")
        tell("\n".join([*notes, f"Saved: {out / 'report.html'}"]))
        return

    from hydrolib_book.chapters import load_chapter
    from hydrolib_book.running.run import remarks_in, run_study

    def print_finished(folder: Path) -> None:
        for name in [name for name in waiting if (folder / "tables" / f"{name}.csv").exists()]:
            _print_table(waiting.pop(name), folder / "tables" / f"{name}.csv")
            if name == "forecast":
                tell("Working out the track record and the report ...")

    notebook = run_study(load_chapter("forecast"), record, out, parameters, reading, print_finished)
    for remark in remarks_in(notebook):
        tell(remark)
    with (out / "tables" / "choices.csv").open(encoding="utf-8", newline="") as file:
        click.echo("\n".join(": ".join(row) for row in list(csv.reader(file))[1:]))
    tell(f"Saved, with a fan chart: {out / 'report.html'}")


def _rain(text: str | None) -> list[float] | None:
    try:
        return [float(x) for x in text.strip("[]() ").replace(",", " ").split()] if text else None
    except ValueError:
        raise InputError(f"--future-precip cannot be {text!r}. Write it as 0,12.5,30.") from None


def _print_table(title: str, path: Path) -> None:
    import pandas as pd

    from hydrolib_book.markup import number

    text = pd.read_csv(path, converters={0: str}).to_string(
        index=False, float_format=lambda x: number(x).replace("−", "-").replace(",", "")
    )
    click.echo(f"{title}\n{text}\n")


@click.command()
@click.argument("records", nargs=-1, required=True)
@out_option("The folder for scores.csv and the report.", required=True)
@click.option(
    "--split",
    default="0.5",
    show_default=True,
    metavar="WHEN",
    help="The first date to test on, or the share to fit on.",
)
@click.option(
    "--lead",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="Steps ahead.",
)
@click.option("--claims", is_flag=True, help="Test the papers' claims instead, into claims.csv.")
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler instead.")
@reading_options
def compare(
    records: tuple[str, ...],
    out: Path,
    split: str,
    lead: int,
    claims: bool,
    jobs: int | None,
    scheduler: str | None,
    **reading: Any,
) -> None:
    """Score every method of the book on each of RECORDS. If stopped, the same command resumes.

    The word sample stands for the book's 60 US rivers, and world for its 47 others.
    """
    if jobs and scheduler:
        raise InputError("--jobs and --scheduler exclude each other. Drop one.")
    origins = map(click.get_current_context().get_parameter_source, ("split", "lead"))
    if claims and set(origins) != {click.core.ParameterSource.DEFAULT}:
        raise InputError("Each claim has a fixed protocol. With --claims, drop --split and --lead.")
    from hydrolib_book.markup import number
    from hydrolib_book.running.league_report import compare_basins

    settings = {} if claims else {"split": split, "lead": lead}
    running = {"reading": reading, "jobs": jobs, "scheduler": scheduler, "tell": tell}
    table = compare_basins(records, out, settings, claims=claims, **running)
    click.echo(table.reset_index().to_string(index=False, float_format=number, na_rep="-"))
    tell(f"Saved: {out / ('claims.csv' if claims else 'scores.csv')} and {out / 'report.html'}")
