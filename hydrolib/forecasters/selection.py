"""Choose a neuro-fuzzy forecaster's lags and size from a record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.dummy import DummyRegressor

from hydrolib.forecasters.lagged import Lagged
from hydrolib.fuzzy.growth import GrownANFIS
from hydrolib.fuzzy.selection import STAGES, Search
from hydrolib.fuzzy.threads import one_thread
from hydrolib_io.errors import (
    InputError,
    require_choice,
    require_count,
    require_fraction,
    require_type,
)

FEWEST_ROWS = 12


@dataclass(frozen=True)
class Selection:
    """What `select_anfis` chose.

    Attributes
    ----------
    lags, precip_lags : list of int
    n_mfs, n_rules : int
    rules : list of tuple
        For each rule, the number of its function on each input.
    steps : DataFrame
        One row for each candidate: its `stage`, `inputs`, `n_mfs` and `n_rules`; `n`, `k`,
        `SSE`, `AIC`, `SBC` and the uncentred `R2`, all in-sample; the `increment` of R² with its
        `F` and `p`; and whether it was `chosen`.
    model : Lagged
        The chosen network, fitted on the record. `backtest` refits it but does not choose
        again, so select on the training period alone.
    """

    lags: list[int]
    precip_lags: list[int]
    n_mfs: int
    n_rules: int
    steps: pd.DataFrame
    model: Lagged
    test: str
    rules: list[tuple[int, ...]] = field(default_factory=list)


def select_anfis(
    series: Any,
    max_lag: int = 3,
    *,
    test: str = "f",
    level: float = 0.05,
    stages: Sequence[str] = STAGES,
    max_mfs: int = 3,
    max_rules: int = 6,
    precip_lags: Sequence[int] = (),
    input_lags: Mapping[str, Sequence[int] | str] | None = None,
    transform: str | float | None = None,
    deseasonalise: bool = False,
    epochs: int = 10,
    n_boot: int = 99,
    random_state: int = 0,
) -> Selection:
    """Add inputs, then membership functions, then rules, while R² rises significantly.

    All candidates are scored on the same rows.

    Parameters
    ----------
    series : record or Series
    max_lag : int
        Flow lags 1 to this are candidates, and so are the `precip_lags` and `input_lags`.
    test : {"f", "bootstrap"}
        The paper's F test does not count the tuned membership functions, and so raises false
        alarms. The bootstrap repeats the tuning on `n_boot` replicates, and holds its level.
    level : float
        The significance level of each test.
    stages : sequence of {"inputs", "functions", "rules"}
        The stages to run. Without "inputs", every candidate is used.
    max_mfs, max_rules : int
        The most functions per input, and the most rules.
    transform, deseasonalise
        As in `Lagged`.
    epochs : int
        Levenberg-Marquardt steps for each candidate.

    Examples
    --------
    >>> import hydrolib as hl
    >>> hl.select_anfis(hl.load_record("nile"), test="bootstrap", n_boot=19).lags
    [1]
    """
    require_choice("test", test, ("f", "bootstrap"))
    require_type("random_state", random_state, int | np.random.Generator | None)
    require_type("stages", stages, Sequence[str])
    for stage in stages:
        require_choice("stage", stage, STAGES)
    level = require_fraction("level", level)
    if test == "bootstrap" and level * (require_count("n_boot", n_boot) + 1) < 1 - 1e-9:
        raise InputError(f"n_boot={n_boot} can never reach level={level}. Raise it to 1/level.")
    flow_lags = list(range(1, require_count("max_lag", max_lag) + 1))
    everything = Lagged(
        DummyRegressor(),
        flow_lags=flow_lags,
        precip_lags=precip_lags,
        input_lags=input_lags,
        transform=transform,
        deseasonalise=deseasonalise,
    ).fit(series)
    X, y = everything.training_rows()
    if len(y) < FEWEST_ROWS or y.nunique() == 1:
        raise InputError(
            f"Selection needs {FEWEST_ROWS} varying values with all their lags, and has "
            f"{len(y)} with {y.nunique()} distinct. Lower max_lag, or give a longer record."
        )
    search = Search(
        X,
        y,
        epochs=require_count("epochs", epochs, minimum=0),
        level=level,
        n_boot=n_boot if test == "bootstrap" else 0,
        seed=random_state,
    )
    with one_thread():
        chosen = search.run(
            stages,
            max_mfs=require_count("max_mfs", max_mfs, minimum=2),
            max_rules=require_count("max_rules", max_rules, minimum=2),
        )
    candidates = [(name, lag) for name, lags in everything.lags_.items() for lag in lags]
    kept: dict[str, list[int]] = {}
    for position in chosen.inputs:
        name, lag = candidates[position]
        kept.setdefault(name, []).append(lag)
    lags, rain = kept.pop("flow", []), kept.pop("precip", [])
    network = GrownANFIS(chosen.n_mfs, extra_rules=chosen.extra_rules, epochs=epochs)
    model = clone(everything).set_params(
        regressor=network, flow_lags=lags, precip_lags=rain, input_lags=kept or None
    )
    steps = pd.DataFrame(search.steps)
    return Selection(
        lags, rain, chosen.n_mfs, chosen.n_rules, steps, model.fit(series), test, chosen.rules
    )
