"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

jobs_option = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Cores to use.  [default: all]"
)
weather_option = click.option(
    "--weather", is_flag=True, default=None, help="Add daily rain and temperature from Open-Meteo."
)


def out_option(meaning: str, **settings: Any) -> Callable:
    return click.option(
        "--out", type=click.Path(path_type=Path), metavar="DIR", help=meaning, **settings
    )


def _text(name: str, metavar: str, meaning: str) -> Callable:
    return click.option(name, metavar=metavar, help=meaning)


def _choice(name: str, choices: str, meaning: str) -> Callable:
    return click.option(name, type=click.Choice(choices.split()), help=meaning)


READING_OPTIONS = (
    _text("--precip", "FILE", "A second file with the rain."),
    weather_option,
    click.option("--latitude", type=float, metavar="DEGREES", help="Where --weather is taken."),
    click.option("--longitude", type=float, metavar="DEGREES", help="West is negative."),
    click.option(
        "--input",
        "inputs",
        multiple=True,
        metavar="COLUMN",
        help="A further column to forecast from, such as an upstream gauge. It can repeat.",
    ),
    click.option(
        "--missing",
        multiple=True,
        metavar="CODE",
        help="A code for a gap, such as -1. It can repeat.",
    ),
    _text("--date-column", "NAME", "The column of dates."),
    _text("--flow-column", "NAME", "The column of flow; a number if there is no header."),
    _text("--precip-column", "NAME", "The column of rain, or none."),
    _text("--temp-column", "NAME", "The column of temperature, or none."),
    _text("--units", "UNIT", "The flow's units in the file, such as m3/s, cfs, l/s, ML/day or mm."),
    _text("--precip-units", "UNIT", "The rain's units in the file, such as mm or inches."),
    _text("--site", "ID", "The gauge to take from a file that holds several."),
    click.option("--area", type=float, metavar="KM2", help="Turns a depth of flow into m³/s."),
    _choice("--resample", "hourly daily monthly annual", "Average flow and sum rain."),
    click.option(
        "--water-year-start",
        type=click.IntRange(1, 12),
        metavar="MONTH",
        help="The first month of a resampled year.",
    ),
    _choice("--date-order", "dmy mdy ymd", "How to read a date such as 01/02/03."),
    _choice("--year-label", "start end", "Which end of a water year its number names."),
    _text("--timezone", "ZONE", "The zone of clock times with daylight saving."),
    _choice("--decimal", ". ,", "The decimal mark."),
    _text("--sheet", "NAME", "The sheet of a workbook, or the file in a zip."),
    _text("--encoding", "NAME", "The encoding of a text file, such as cp1256."),
)


def reading_options(command: Callable) -> Callable:
    """Add the options of `read_record`. The command gets those that were given, as keywords."""

    @functools.wraps(command)
    def with_given(**values: Any) -> None:
        own = inspect.signature(command).parameters
        command(**{k: v for k, v in values.items() if k in own or v not in (None, ())})

    for option in reversed(READING_OPTIONS):
        with_given = option(with_given)
    return with_given


def tell(note: str) -> None:
    """Write a note to standard error, which leaves standard output to the results."""
    click.echo(note, err=True)
