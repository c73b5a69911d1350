"""How a notebook opens its record, or tests the papers' claims on many."""

import os
from collections.abc import Sequence
from pathlib import Path

import platformdirs

from hydrolib_book.basins.claims import Evidence
from hydrolib_book.basins.runner import run_basins
from hydrolib_book.replication import STUDIES_VARIABLE
from hydrolib_io.catalogue import sample_rivers
from hydrolib_io.errors import InputError
from hydrolib_io.record import further_inputs, require_precip, require_values
from hydrolib_io.resample import coarsen
from hydrolib_io.sources import open_record

__all__ = [
    "Evidence", "claims_on", "coarsen", "further_inputs", "open_record", "require_precip",
    "require_values", "sample_rivers",
]  # fmt: skip


def claims_on(records: Sequence[str]) -> Evidence:
    """Test the papers' claims on files or named records, on all cores. Results are cached."""
    from hydrolib_book.basins.protocols import try_claims

    cache = Path(os.environ.get(STUDIES_VARIABLE) or platformdirs.user_cache_dir("hydrolib-book"))
    (finished := cache / "basins").mkdir(parents=True, exist_ok=True)
    run = run_basins(
        try_claims, records, finished, {}, reading={}, tell=lambda _: None, progress=False
    )
    for source, cause in run.failures.items():
        raise InputError(f"{source}: {cause}")
    return Evidence(run)
