"""The time on the clock of a cold build: without downloads, beside version 0.2, and with all."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EARLIER = "3066a88"


def seconds(library: Path, out: Path, **variables: str) -> float:
    command = [sys.executable, "-m", "hydrolib", "build", "--out", out]
    environment, began = os.environ | variables | {"PYTHONPATH": str(library)}, time.perf_counter()
    subprocess.run(command, env=environment, cwd=library, capture_output=True, check=True)
    return time.perf_counter() - began


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        nothing = str(folder / "no-downloads")
        print(f"Without downloads: {seconds(ROOT, folder / 'bare', HYDROLIB_DATA=nothing):.0f} s")
        archive = subprocess.run(["git", "archive", EARLIER], cwd=ROOT, capture_output=True)
        if archive.returncode == 0:
            (old := folder / "old").mkdir()
            subprocess.run(["tar", "-x"], input=archive.stdout, cwd=old, check=True)
            print(f"Version 0.2: {seconds(old, folder / 'earlier', HYDROLIB_DATA=nothing):.0f} s")
        print(f"Recomputing everything: {seconds(ROOT, folder / 'whole'):.0f} s")
