"""The processor time of `hydrolib forecast`, beside that of version 0.2 if git can supply it."""

import compileall
import os
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LAST_RELEASE = "3066a88"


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


def runs(library: Path, folder: Path) -> dict[str, float]:
    folder.mkdir()
    compileall.compile_dir(library, maxlevels=4, quiet=2, rx=re.compile(r"/\.|_build"))
    model = str(folder / "week" / "model.json")
    return {
        "A week ahead": seconds(library, folder / "week"),
        "From the saved model": seconds(library, folder / "again", "--model", model),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder, before = Path(name), {}
        archive = subprocess.run(["git", "archive", LAST_RELEASE], cwd=ROOT, capture_output=True)
        if archive.returncode == 0:
            (old := folder / "old").mkdir()
            subprocess.run(["tar", "-x"], input=archive.stdout, cwd=old, check=True)
            before = runs(old, folder / "before")
        now = runs(ROOT, folder / "now")
    for what, taken in now.items():
        line = f"{what}: {taken:.1f} s"
        if before:
            line += f", or {taken / before[what]:.2f} times the {before[what]:.1f} s of version 0.2"
        print(line)
