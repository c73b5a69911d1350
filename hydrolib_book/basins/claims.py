"""The papers' claims, and what many rivers say of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolib.evaluation.regions import over_rivers
from hydrolib_book.basins.runner import Basins

CONSISTENT, DIFFERS, INCONCLUSIVE, NOT_RUN = "consistent", "differs", "inconclusive", "not run"
SQUARED = "share of the rival's squared error removed"


class Claim(NamedTuple):
    """A claim holds on a river if its effect lies above `above`, and below `below`."""

    paper: str
    step: str
    text: str
    measure: str = SQUARED
    above: float = 0.0
    below: float = np.inf


_NAYAK = {
    "validates": ("HIS validates better than the grid", SQUARED, 0.0, np.inf),
    "variance": ("HIS explains over 92% of the variance", "NSE", 0.92, np.inf),
    # The paper calls its own gap, 0.054 on the Kentucky, comparable.
    "comparable": (
        "HIS and the grid are within 0.06 in NSE",
        "NSE of HIS less the grid's",
        -0.06,
        0.06,
    ),
    "peaks": ("HIS gets flood peaks better", "share of the grid's peak error removed", 0.0, np.inf),
    "volumes": (
        "HIS gets flood volumes better",
        "share of the grid's volume error removed",
        0.0,
        np.inf,
    ),
}
CLAIMS = {
    "as-good": Claim(
        "ar-anfis", "annual", "AR by ANFIS is within 10% of the best estimator", above=-0.1
    ),
    "better-estimator": Claim("ar-anfis", "annual", "AR by ANFIS beats least squares"),
    "efficient": Claim("ar-anfis", "annual", "AR by ANFIS beats the long-term mean"),
    **{
        key + form: Claim("his", "daily", text + label, measure, above, below)
        for form, label in {"": "", "-guarded": " (both guarded)"}.items()
        for key, (text, measure, above, below) in _NAYAK.items()
    },
    "fuzzy": Claim("arima-fuzzy", "annual", "Fuzzy regression beats ARIMA"),
    "unconditional": Claim("arima-fuzzy", "annual", "The unconditional sum beats the conditional"),
    "two-lags": Claim("arima-fuzzy", "annual", "Two fuzzy lags beat one"),
    "symmetric": Claim("arima-fuzzy", "annual", "Symmetric triangles beat skewed ones"),
    "additions": Claim("anfis-selection", "monthly", "What the F test adds improves the forecast"),
    "stopping": Claim("anfis-selection", "monthly", "Its choice beats a large network, unselected"),
    "far-better": Claim(
        "p-convex", "monthly", "The blend halves both rivals' squared error", above=0.5
    ),
    "blend-arima": Claim("p-convex", "monthly", "The blend beats ARIMA"),
    "blend-network": Claim("p-convex", "monthly", "The blend beats a neural network"),
}


def verdict(low: float, high: float, least: float = -np.inf, most: float = np.inf) -> str:
    """Judge the claim that a quantity lies from `least` to `most`, by our interval for it."""
    if least <= low and high <= most:
        return CONSISTENT
    return DIFFERS if high < least or low > most else INCONCLUSIVE


@dataclass(frozen=True)
class Evidence:
    """What a set of rivers says of the papers' claims.

    Attributes
    ----------
    claims : DataFrame
        By key: `paper`, `claim`, the number of `basins`, the share on which it `holds` with its
        `low` and `high` end, the `verdict` on whether it holds on most rivers, and the median
        `effect` with its ends and its `measure`.
    outcomes : DataFrame
        For each `basin` and claim's `key`: the `effect` and whether it `holds`, or the `reason`
        why it was left out.
    skills : DataFrame
        For each `basin`, `step` and `method`: the `skill` over persistence for days, and over
        climatology for months and years.
    traits : DataFrame
        Each daily basin's `dryness`, `snow` and `flashiness`.
    """

    run: Basins

    def _rows(self, *columns: str) -> pd.DataFrame:
        rows = [row for row in self.run.rows if columns[0] in row]
        return pd.DataFrame(rows).reindex(columns=["basin", *columns])

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        table = self._rows("key", "effect", "reason")
        holds = [
            CLAIMS[k].above < e < CLAIMS[k].below for k, e in table[["key", "effect"]].to_numpy()
        ]
        return table.assign(holds=pd.Series(holds, dtype="boolean").where(table["effect"].notna()))

    @cached_property
    def skills(self) -> pd.DataFrame:
        return self._rows("method", "step", "skill")

    @cached_property
    def traits(self) -> pd.DataFrame:
        return self._rows("trait", "value").pivot(index="basin", columns="trait", values="value")

    @cached_property
    def claims(self) -> pd.DataFrame:
        tested, rows = self.outcomes.dropna(subset="effect").set_index("basin"), {}
        for key, claim in CLAIMS.items():
            own = tested[tested["key"] == key]
            row = over_rivers(own["effect"], own["holds"].astype(bool)) if len(own) else {}
            rows[key] = row | {
                "paper": claim.paper,
                "claim": claim.text,
                "basins": len(own),
                "verdict": verdict(row["low"], row["high"], least=0.5) if row else NOT_RUN,
                "measure": claim.measure,
            }
        columns = "paper claim basins holds low high verdict effect effect_low effect_high measure"
        return pd.DataFrame.from_dict(rows, orient="index").reindex(columns=columns.split())
