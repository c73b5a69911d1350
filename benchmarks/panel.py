"""The 29 daily basins that the benchmarks share."""

import sys
from pathlib import Path

PANEL = Path(__file__).resolve().parents[2] / "shared" / "data" / "panel"


def basins() -> list[Path]:
    """Return the files named on the command line, or else the panel's."""
    files = [Path(name) for name in sys.argv[1:]] or sorted(PANEL.glob("*.csv"))
    if not files:
        print("Skipped: ../shared/data/panel is absent. Name daily files to use instead.")
        sys.exit()
    return files
