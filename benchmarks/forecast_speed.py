"""The processor time of `hydrolib forecast`, beside that of version 0.1 if git can supply it."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "d02a863"


def seconds(library: Path, out: Path, *options: str) -> float:
    """Return the least processor time of three runs, with that of the notebook's kernel."""
    command = [sys.executable, "-m", "hydrolib", "forecast", "leaf-river", "--out", out, *options]
    variables, times = os.environ | {"PYTHONPATH": str(library)}, []
    for _ in range(3):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run(command, env=variables, cwd=out.parent, capture_output=True, check=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        times.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return min(times)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        week = seconds(ROOT, folder / "week")
        others = {
            "A year ahead": seconds(ROOT, folder / "year", "--steps", "365"),
            "From the saved model": seconds(
                ROOT, folder / "again", "--model", str(folder / "week" / "model.json")
            ),
        }
        archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
        if archive.returncode == 0:
            (old := folder / "old").mkdir()
            subprocess.run(["tar", "-x"], input=archive.stdout, cwd=old, check=True)
            others["Version 0.1"] = seconds(old, folder / "first")
    print(f"A week ahead: {week:.1f} s")
    for what, taken in others.items():
        print(f"{what}: {taken:.1f} s, or {taken / week:.2f} times that")
