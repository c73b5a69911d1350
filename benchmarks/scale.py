"""How time and memory grow: with rows, with the size of a file, and at start-up."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from timing import quickest

import hydrolib as hl

MILLION = """
import numpy as np, hydrolib as hl
X = np.random.default_rng(0).normal(size=(1_000_000, 5))
hl.ANFIS(membership="gaussian", epochs=2).fit(X, np.sin(X).sum(axis=1)).predict(X)
"""


def peak_megabytes(*arguments: str) -> float:
    """Run Python, and return the most memory that it or any child held (Linux)."""
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {arguments}")
    return usage.ru_maxrss / 1024


def fit_seconds(rows: int) -> float:
    X = np.random.default_rng(0).normal(size=(rows, 5))
    model = hl.ANFIS(membership="gaussian", epochs=5)
    return quickest(lambda: model.fit(X, np.sin(X).sum(axis=1)), 3)[0]


def read_seconds(years: int, dates: str) -> float:
    stamps = pd.date_range("1970", periods=35064 * years, freq="15min")
    flow = pd.Series(np.random.default_rng(0).gamma(2, 50, len(stamps)).round(2), stamps, name="Q")
    with tempfile.TemporaryDirectory() as folder:
        flow.to_csv(file := Path(folder, "river.csv"), date_format=dates)
        return quickest(lambda: hl.read_record(file), 1)[0]


if __name__ == "__main__":
    print(f"A million rows, 32 rules: {peak_megabytes('-c', MILLION):.0f} MB")
    for arguments in (
        ["-c", "import pandas"],
        ["-c", "import hydrolib"],
        ["-m", "hydrolib", "--help"],
    ):
        seconds, _ = quickest(
            lambda a=arguments: subprocess.run(
                [sys.executable, *a], capture_output=True, check=True
            )
        )
        print(f"python {' '.join(arguments)}: {seconds:.2f} s")
    for rows in (5_000, 50_000, 500_000):
        print(f"Five epochs on {rows:,} rows: {fit_seconds(rows):.2f} s")
    for dates in ("%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M"):
        times = ", ".join(f"{years} years {read_seconds(years, dates):.1f} s" for years in (5, 50))
        print(f"Reading 15-minute data as {dates}: {times}")
