"""How each paper's claims are tested on one river: at the paper's own step, and out of sample.

Nothing here is tuned. Each model has its paper's settings, and every choice is made on the
training period. Where a paper leaves a choice open, the test is repeated for each reading.
"""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from hydrolib.fuzzy.threads import one_thread
from hydrolib_book.basins.annual import annual
from hydrolib_book.basins.claims import CLAIMS
from hydrolib_book.basins.daily import daily
from hydrolib_book.basins.monthly import monthly
from hydrolib_io.errors import InputError
from hydrolib_io.record import require_values
from hydrolib_io.resample import resample
from hydrolib_io.steps import step_name, steps_per_year

# For each step: its number in a year, the most years that are used, and the fewest values.
STEPS = {"annual": (1, 50, 20), "monthly": (12, 50, 120), "daily": (365.25, 26, 1500)}


def try_claims(record: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a row for each claim, for each method's skill, and for each trait of the river.

    A claim that the record cannot test has a `reason` in place of an `effect`.
    """
    rows = []
    for step, protocol in {"annual": annual, "monthly": monthly, "daily": daily}.items():
        found, reason = [], ""
        try:
            with one_thread(), warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)  # of a spent budget, or a lone value
                for row in protocol(_at_step(record, step)):
                    found.append({"step": step, **row})
        except (InputError, np.linalg.LinAlgError) as error:
            reason = str(error)
        settled = {row.get("key") for row in found}
        left = [key for key, claim in CLAIMS.items() if claim.step == step and key not in settled]
        rows += [*found, *({"step": step, "key": key, "reason": reason} for key in left)]
    return rows


def _at_step(record: pd.DataFrame, step: str) -> pd.DataFrame:
    per_year, years, fewest = STEPS[step]
    if steps_per_year(record.index) < per_year:
        raise InputError(f"It needs {step} values, and the record is {step_name(record.index)}.")
    data = require_values(resample(record, step, min_coverage=0.9), fewest, f"The {step} test")
    return data[-round(years * per_year) :]
