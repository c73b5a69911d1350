"""How sure a result on many rivers is, when neighbours share their weather."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

FEWEST_REGIONS = 5  # to resample


def regions(basins: Iterable[str]) -> np.ndarray:
    """A USGS gauge number starts with its region. A river without one is its own region."""
    return np.array(
        [m[1] if (m := re.search(r"(?<!\d)(\d\d)\d{6}(?!\d)", b)) else b for b in basins]
    )


def over_rivers(values: pd.Series, holds: pd.Series) -> dict[str, float]:
    """Return the share that `holds` and the median of `values`, each with a 95% interval.

    Neighbours share their weather, so whole regions are resampled. That gives no width where
    all rivers agree, so the share's interval is never narrower than Wilson's. With too few
    regions to resample, each counts as one trial.
    """
    from statsmodels.stats.proportion import proportion_confint

    labels, share = regions(values.index), float(holds.mean())
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    trials = len(values) if len(groups) >= FEWEST_REGIONS else len(groups)
    low, high = proportion_confint(share * trials, trials, method="wilson")
    effects, held, ends = values.to_numpy(), holds.to_numpy(), np.full((2, 2), np.nan)
    if len(groups) >= FEWEST_REGIONS:
        picks = np.random.default_rng(0).integers(len(groups), size=(2000, len(groups)))
        draws = (np.concatenate([groups[k] for k in pick]) for pick in picks)
        statistics = [(held[rows].mean(), np.median(effects[rows])) for rows in draws]
        ends = np.quantile(statistics, [0.025, 0.975], axis=0, method="nearest")
    return {
        "holds": share,
        "low": float(np.fmin(low, ends[0, 0])),
        "high": float(np.fmax(high, ends[1, 0])),
        "effect": float(values.median()),
        "effect_low": ends[0, 1],
        "effect_high": ends[1, 1],
    }
