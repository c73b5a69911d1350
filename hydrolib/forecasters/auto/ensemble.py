"""Auto's two ways to combine models: many small rule bases, or a few simple forecasters."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.linear_model import LinearRegression

from hydrolib.errors import InputError
from hydrolib.forecasters.ar import AR
from hydrolib.forecasters.auto.features import Features
from hydrolib.forecasters.base import Forecaster, fitted_copy
from hydrolib.forecasters.baselines import Climatology, Persistence
from hydrolib.forecasters.lagged import Lagged
from hydrolib.forecasters.parts.rolling import rolling_fits, rolling_forecasts
from hydrolib.forecasters.parts.seasons import has_seasons
from hydrolib.forecasters.transformed import Transformed
from hydrolib.fuzzy.narrow import NarrowHIS, with_new_lines
from hydrolib.fuzzy.threads import one_thread

BLOCKS = 4
SHARPNESS = 8  # a member with 10% more squared error gets about half the weight
FEWEST_FOR_AR = 25
# What decides which rule applies, in each kind of member. Inputs that a record lacks drop out.
PREMISES = {
    "HIS on the rise": (2, ("flow", "change", "rain", "coming rain")),
    "HIS on the weather": (3, ("change", "rain", "rain 2", "temperature", "coming rain")),
    "HIS on the stores": (3, ("flow", "change", "rain", "wetness", "snow", "coming rain")),
    "linear": (1, ("flow",)),
}


def skill_weights(trials: pd.DataFrame, observed: pd.Series) -> pd.Series:
    """Weight members by their out-of-sample errors. Regression weights would fit one flood."""
    squares = trials.sub(observed, axis=0).dropna() ** 2
    mse = squares.mean()
    if mse.isna().any():
        raise InputError("The record is too short for this lead. Forecast fewer steps.")
    sharpness = min(SHARPNESS, len(squares) / 8)  # a few trials cannot tell members apart
    weights = (max(mse.min(), 1e-200) / mse.clip(lower=1e-200)) ** sharpness
    return weights / weights.sum()


class RuleEnsemble:
    """Small HIS models and linear ones on three powers of the flow, with some persistence.

    Each member is fitted four times, leaving out one block of the training period each time.
    The left-out blocks give its weight and the intervals; the mean of the four is its forecast.
    """

    def __init__(self, record: pd.DataFrame, inputs: Sequence[str], *, future_rain: bool) -> None:
        self.record, self.features = record, Features(record, inputs, future_rain=future_rain)
        self._fits: dict[int, dict[tuple[str, float], list[NarrowHIS]]] = {}
        self._weights: dict[int, pd.Series] = {}
        self._trials: dict[int, pd.DataFrame] = {}
        with one_thread():
            self.features.depth = min((2, 3, 5), key=self._linear_error)
        # Where a handful of floods make up all the variance, neither the fits nor their
        # validation say much about the next one. This counts those floods, in effect.
        squares = record["flow"].diff() ** 2
        events = squares.sum() ** 2 / ((squares**2).sum() or 1.0)
        self.persistence_share = float(3 / (3 + events))
        self._prepare(1)

    def predict(self, record: pd.DataFrame, lead: int, wanted: np.ndarray) -> pd.Series:
        """Forecast the rows that are `wanted` and have a flow `lead` steps before."""
        return self.members(record, lead, wanted) @ self.weights(lead)

    def members(self, record: pd.DataFrame, lead: int, wanted: np.ndarray) -> pd.DataFrame:
        self._prepare(lead)
        latest = record["flow"].shift(lead)
        rows = wanted & latest.notna().to_numpy()
        if not rows.any():
            return self._trials[lead].iloc[:0].set_axis(record.index[:0])
        inputs = {p: t[rows].to_numpy() for p, t in self.features.tables(record, lead).items()}
        with one_thread():
            members = {
                _name(kind, p): self._in_units(p, np.mean([f.predict(inputs[p]) for f in fits], 0))
                for (kind, p), fits in self._fits[lead].items()
            }
        return pd.DataFrame(members, index=record.index[rows]).assign(persistence=latest[rows])

    def member_trials(self, lead: int) -> pd.DataFrame:
        """Return each member's forecasts of the left-out blocks."""
        self._prepare(lead)
        return self._trials[lead]

    def trials(self, lead: int) -> pd.Series:
        return self.member_trials(lead) @ self.weights(lead)

    def weights(self, lead: int = 1) -> pd.Series:
        self._prepare(lead)
        shares = self._weights[lead] * (1 - self.persistence_share)
        named = {_name(*key): share for key, share in shares.items()}
        return pd.Series(named | {"persistence": self.persistence_share})

    def choices(self) -> dict[str, Any]:
        features = self.features
        others = {"precip": "basin wetness", "temp": "temperature"}
        used = [others.get(name, name) for name in features.columns[1:]] + [
            "season"
        ] * features.seasonal
        by_power = self._weights[1].groupby(level=1).sum()
        return {
            "method": "an ensemble of HIS and linear models",
            "flow lags": ", ".join(map(str, range(1, features.depth + 1))),
            "rain lags": ", ".join(map(str, features.precip_lags)) or "none",
            "other inputs": ", ".join(used) or "none",
            "transforms": ", ".join(f"power {p:g} ({share:.0%})" for p, share in by_power.items()),
        }

    def _rows(self, lead: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the training times that can be used, and the block of each."""
        flow = self.record["flow"]
        rows = (flow.notna() & flow.shift(lead).notna()).to_numpy()
        if rows.sum() < 100:
            raise InputError(f"The record is too short for a lead of {lead}. Forecast fewer steps.")
        return rows, np.arange(rows.sum()) * BLOCKS // rows.sum()

    def _linear_error(self, depth: int) -> float:
        """Cross-validate a linear model with this many lags."""
        self.features.depth, (rows, block) = depth, self._rows(1)
        power = max(p for p in self.features.scales if p <= 0.5 or len(self.features.scales) == 1)
        X = self.features.tables(self.record, 1)[power][rows].to_numpy()
        y = self.features.scales[power].forward(self.record["flow"])[rows].to_numpy()
        fits = [LinearRegression().fit(X[block != b], y[block != b]) for b in range(BLOCKS)]
        return sum(
            ((f.predict(X[block == b]) - y[block == b]) ** 2).sum() for b, f in enumerate(fits)
        )

    def _prepare(self, lead: int) -> None:
        if lead in self._fits:
            return
        (rows, block), flow = self._rows(lead), self.record["flow"]
        fits, trials = {}, {}
        with one_thread():
            for power, table in self.features.tables(self.record, lead).items():
                X, y = (
                    table[rows].to_numpy(),
                    self.features.scales[power].forward(flow)[rows].to_numpy(),
                )
                kept = [block != b for b in range(BLOCKS)]
                by_block = [
                    self._members(power, b, list(table), X[k], y[k]) for b, k in enumerate(kept)
                ]
                for kind, own in zip(PREMISES, zip(*by_block, strict=True), strict=True):
                    left_out = [fit.predict(X[~k]) for fit, k in zip(own, kept, strict=True)]
                    fits[kind, power] = list(own)
                    trials[kind, power] = self._in_units(power, np.concatenate(left_out))
        members = pd.DataFrame(trials, index=flow.index[rows])
        self._fits[lead], self._weights[lead] = fits, skill_weights(members, flow)
        members.columns = [_name(*key) for key in trials]
        self._trials[lead] = members.assign(persistence=flow.shift(lead))

    def _members(
        self, power: float, block: int, names: list[str], X: np.ndarray, y: np.ndarray
    ) -> list[NarrowHIS]:
        """Fit one member of each kind."""
        if self._fits:  # the basin's regimes are the same at every lead
            return with_new_lines([self._fits[1][kind, power][block] for kind in PREMISES], X, y)
        return [
            NarrowHIS(n_rules, premise_inputs=[names.index(n) for n in deciding if n in names]).fit(
                X, y
            )
            for n_rules, deciding in PREMISES.values()
        ]

    def _in_units(self, power: float, values: np.ndarray) -> np.ndarray:
        floor = 0 if self.record["flow"].min() >= 0 else None
        return self.features.scales[power].inverse(pd.Series(values)).clip(lower=floor).to_numpy()


def _name(kind: str, power: float) -> str:
    return f"{kind}, flow^{power:g}"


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

    def predict(self, record: pd.DataFrame, lead: int, wanted: np.ndarray) -> pd.Series:
        return self._combine(self.members(record, lead, wanted), lead)

    def members(self, record: pd.DataFrame, lead: int, wanted: np.ndarray) -> pd.DataFrame:
        members = pd.DataFrame({n: fit.predict(record, lead) for n, fit in self._fits.items()})
        return members[wanted & record["flow"].shift(lead).notna()]

    def trials(self, lead: int) -> pd.Series:
        return self._combine(self.member_trials(lead), lead)

    def weights(self, lead: int = 1) -> pd.Series:
        return skill_weights(self.member_trials(lead), self.record["flow"])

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
