"""Deal out rivers and periods, so that no two students get the same if that can be helped."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from hydrolib_io.frames import as_record
from hydrolib_io.sources import open_record
from hydrolib_io.steps import steps_per_year

Lot = tuple[str, int]  # a source, and which of its periods


class Dealer:
    """`used` lists the lots that students have, and those that were found not to suit."""

    def __init__(self, sources: list[str], reading: Mapping[str, Any], used: list[Lot]) -> None:
        self.sources, self.reading, self.used = sources, reading, used
        self._records: dict[str, pd.DataFrame] = {}

    def deal(self) -> Lot:
        """Return the next period of the river that has been used least."""
        counts = Counter(source for source, _ in self.used)
        source = min(self.sources, key=counts.__getitem__)
        turns = {turn for other, turn in self.used if other == source}
        lot = source, min(set(range(len(turns) + 1)) - turns)
        self.used.append(lot)
        return lot

    def record(self, lot: Lot) -> pd.DataFrame:
        """Return a river whole for its first student, and for later ones less up to a quarter."""
        source, turn = lot
        if source not in self._records:
            self._records[source] = open_record(source, **self.reading)
        record = self._records[source]
        per_year = steps_per_year(record.index)
        unit = per_year if len(record) >= 10 * per_year else max(1, len(record) / 40)
        most = int(len(record) / unit / 4)
        cuts = [(early, late) for early in range(most + 1) for late in range(most + 1 - early)]
        cuts.sort(key=lambda cut: (cut != (0, 0), -sum(cut), -abs(cut[0] - cut[1])))
        early, late = (round(count * unit) for count in cuts[turn % len(cuts)])
        return as_record(record.iloc[early : len(record) - late])
