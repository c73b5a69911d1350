"""The daily records that the basin benchmarks share."""

import sys

import pandas as pd

from hydrolib_book import open_record, sample_rivers


def sources() -> list[str]:
    """Return the files named on the command line, or else the sample of 60 rivers."""
    return sys.argv[1:] or list(sample_rivers().index) or sys.exit("Run: hydrolib download")


def river(source: str) -> pd.DataFrame:
    """Return a user's file whole, or 30 years of a river of the sample."""
    record = open_record(source)
    return record["1960":"1989"] if source.startswith("mopex-") else record
