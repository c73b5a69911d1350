"""How sure a result on many rivers is, when neighbours share their weather."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

FEWEST_REGIONS = 5  # to resample


def regions(basins: Iterable[str]) -> np.ndarray:
    """A USGS gauge number starts with its region. A river without one is its own region."""
    labels = []
    for basin in basins:
        gauge = re.search(r"(?<!\d)\d{8}(?!\d)", basin)
        labels.append(gauge[0][:2] if gauge else basin)
    return np.array(labels)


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
    effects, held = values.to_numpy(), holds.to_numpy()
    share_ends = effect_ends = np.full(2, np.nan)
    if len(groups) >= FEWEST_REGIONS:
        picks = np.random.default_rng(0).integers(len(groups), size=(2000, len(groups)))
        draws = (np.concatenate([groups[k] for k in pick]) for pick in picks)
        statistics = [(held[rows].mean(), np.median(effects[rows])) for rows in draws]
        share_ends, effect_ends = np.quantile(statistics, [0.025, 0.975], 0, method="nearest").T
    return {
        "holds": share,
        "low": float(np.fmin(low, share_ends[0])),
        "high": float(np.fmax(high, share_ends[1])),
        "effect": float(values.median()),
        "effect_low": effect_ends[0],
        "effect_high": effect_ends[1],
    }
