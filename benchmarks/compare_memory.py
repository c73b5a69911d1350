"""Does the memory of `hydrolib compare` grow with the number of basins?"""

import tempfile
from pathlib import Path

from rivers import river, sources
from scale import peak_megabytes

if __name__ == "__main__":
    # Whole daily files are read, but scored as years, so that ten copies take minutes, not hours.
    records = [river(source) for source in sources()[:29]]
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{number}.csv") for number in range(copies * len(records))]
            for number, file in enumerate(files):  # scaled, so that no two share their results
                (records[number % len(records)] * (1 + number / 1000)).to_csv(file)
            command = ["-m", "hydrolib", "compare", *map(str, files), "--resample", "annual"]
            print(
                f"{len(files)} basins: {peak_megabytes(*command, '--out', f'{folder}/out'):.0f} MB"
            )
