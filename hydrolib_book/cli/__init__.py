"""The `hydrolib` command. Each subcommand imports what it needs only when it runs."""

import codecs
import gc
import io
import signal
import sys
import unicodedata
from typing import Any

import click

from hydrolib_book.cli import book, coursework, forecasting, records, training
from hydrolib_io.errors import BookError, InputError

SIGNS = str.maketrans(
    dict(zip("−–’“”…×·±°", ["-", "-", "'", '"', '"', "...", "x", ".", "+-", ""], strict=True))
)


def _nearest(error: Any) -> tuple[str, int]:
    """Write what an encoding lacks as its nearest ASCII, or else by its number."""
    text = unicodedata.normalize("NFKD", error.object[error.start : error.end].translate(SIGNS))
    bare = "".join(c for c in text.translate(SIGNS) if not unicodedata.combining(c))
    return bare.encode("ascii", "backslashreplace").decode(), error.end


class Commands(click.Group):
    """Report a mistake or a failure as one message, with no traceback."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        # Output that Windows redirects is in a code page, which lacks many of our signs.
        codecs.register_error("hydrolib", _nearest)
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="hydrolib")
        return super().main(*arguments, **options)

    def invoke(self, context: click.Context) -> Any:
        gc.set_threshold(50_000)  # the imports make many objects, and no garbage to look for
        # A polite kill then cleans up as Ctrl-C does.
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            return super().invoke(context)
        except (InputError, BookError) as error:
            click.echo(f"Error: {error}", err=True)
            sys.exit(2 if isinstance(error, InputError) else 1)
        except KeyboardInterrupt:
            click.echo("Interrupted. Earlier results were kept.", err=True)
            sys.exit(130)
        finally:
            signal.signal(signal.SIGTERM, previous)


@click.group(
    cls=Commands,
    commands=[
        book.build,
        book.keep,
        book.run,
        coursework.assignment,
        coursework.mark,
        forecasting.forecast,
        forecasting.compare,
        training.train,
        records.read,
        records.fetch,
        records.download,
    ],
)
@click.version_option(package_name="hydrolib-book")
def main() -> None:
    """Build the book on river-flow forecasting, or run its methods on your own river."""
