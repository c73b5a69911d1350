"""Auto's mix of simple forecasters, for a record that is short or has long steps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.linear_model import LinearRegression

from hydrolib.forecasters.ar import AR
from hydrolib.forecasters.auto.carryover import Carryover
from hydrolib.forecasters.auto.ensemble import skill_weights
from hydrolib.forecasters.base import Forecaster, fitted_copy
from hydrolib.forecasters.baselines import Climatology, Persistence
from hydrolib.forecasters.lagged import Lagged
from hydrolib.forecasters.parts.rolling import rolling_fits, rolling_forecasts
from hydrolib.forecasters.parts.seasons import has_seasons
from hydrolib.forecasters.transformed import Transformed
from hydrolib_io.errors import InputError
from hydrolib_io.record import END_FLOW

FEWEST_FOR_AR = 25
FAVOUR = 4  # the two members that know the last flow would else be outvoted by the many that do not


class SimpleMix:
    """Baselines, AR models and a regression on rain, weighted by their rolling forecasts."""

    def __init__(self, record: pd.DataFrame, inputs: Sequence[str], *, future_rain: bool) -> None:
        self.record, self._fits, self._rolling = record, {}, {}
        self._trials: dict[int, pd.DataFrame] = {}
        for name, model in _simple_models(record, inputs, future_rain).items():
            try:
                self._rolling[name] = rolling_fits(model, record)
            except InputError:
                continue  # too few values without gaps for this one
            self._fits[name] = fitted_copy(model, record)

    def rung(self, lead: int) -> int:
        return lead

    def predict(self, record: pd.DataFrame, lead: int, wanted: np.ndarray) -> pd.Series:
        return self._combine(self.members(record, lead, wanted), lead)

    def members(self, record: pd.DataFrame, lead: int, wanted: np.ndarray) -> pd.DataFrame:
        members = pd.DataFrame({n: fit.predict(record, lead) for n, fit in self._fits.items()})
        return members[wanted & record["flow"].shift(lead).notna()]

    def trials(self, lead: int) -> pd.Series:
        return self._combine(self.member_trials(lead), lead)

    def weights(self, lead: int = 1) -> pd.Series:
        weights = skill_weights(self.member_trials(lead), self.record["flow"])
        weights[weights.index.str.startswith("carryover")] *= FAVOUR
        return weights / weights.sum()

    def choices(self) -> dict[str, Any]:
        short = self.record["flow"].count() < FEWEST_FOR_AR
        return {
            "method": "baselines alone, as the record is short"
            if short
            else "a mix of simple models"
        }

    def member_trials(self, lead: int) -> pd.DataFrame:
        if lead not in self._trials:
            self._trials[lead] = pd.DataFrame(
                {n: rolling_forecasts(f, self.record, lead) for n, f in self._rolling.items()}
            )
        return self._trials[lead]

    def _combine(self, members: pd.DataFrame, lead: int) -> pd.Series:
        weights = self.weights(lead) + 1e-12  # any member may be the only one left by a gap
        return members.mul(weights).sum(axis=1) / members.notna().mul(weights).sum(axis=1)


def _simple_models(
    record: pd.DataFrame, inputs: Sequence[str], future_rain: bool
) -> dict[str, Forecaster]:
    flow = record["flow"]
    models: dict[str, Forecaster] = {"persistence": Persistence(), "climatology": Climatology()}
    if flow.count() < FEWEST_FOR_AR:
        return models
    seasonal = has_seasons(flow[: len(flow) // 2])
    if END_FLOW in record and flow.min() >= 0:
        models |= {f"carryover, flow^{p:g}": Carryover(p) for p in (0.25, 0.5)}
    for transform in (None, "sqrt") if flow.min() >= 0 else (None,):
        suffix = ", square root" if transform else ""
        for order in (1, 2):
            models[f"AR({order}){suffix}"] = Transformed(
                AR(order), transform=transform, deseasonalise=seasonal
            )
        if causes := ["rain"] * ("precip" in record) + list(inputs):
            models[f"linear with {', '.join(causes)}{suffix}"] = Lagged(
                LinearRegression(),
                precip_lags=([0, 1] if future_rain else [1]) * ("precip" in record),
                input_lags=dict.fromkeys(inputs, "auto"),
                transform=transform,
                deseasonalise=seasonal,
            )
    return models
