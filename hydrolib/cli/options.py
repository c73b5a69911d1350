"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

jobs_option = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Cores to use.  [default: all]"
)


def out_option(meaning: str, **settings: Any) -> Callable:
    return click.option(
        "--out", type=click.Path(path_type=Path), metavar="DIR", help=meaning, **settings
    )


def tell(note: str) -> None:
    """Write a note to standard error, which leaves standard output to the results."""
    click.echo(note, err=True)
