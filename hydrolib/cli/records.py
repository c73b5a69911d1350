"""Commands that fetch and inspect records."""

import click


@click.command()
def download() -> None:
    """Fetch the records that the book may not carry, into HYDROLIB_DATA or your cache."""
    from hydrolib.records import catalogue

    for path in catalogue.download():
        click.echo(path)
