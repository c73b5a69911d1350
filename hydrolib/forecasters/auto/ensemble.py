"""Auto's ensemble of small rule bases, for a long record with short steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from hydrolib.forecasters.auto.features import BOUNDED, Features
from hydrolib.forecasters.auto.members import (
    Design,
    Sums,
    added,
    lines_from,
    place_rules,
    ridges_for,
)
from hydrolib.forecasters.parts.lags import longest_lag
from hydrolib.fuzzy.consequents import LeastSquares
from hydrolib.fuzzy.sugeno import Premises
from hydrolib.fuzzy.threads import one_thread
from hydrolib_io.errors import InputError

BLOCKS = 4
FEW = 6  # floods; with no more than these, persistence gets half of the forecast
SHARPNESS = 4  # a member with 10% more squared error gets about two thirds of the weight
GROWTH = 1.06  # the lines are fitted again whenever the record has grown by this factor
PLACED_ON = 10_000  # rows; the rules' few parameters need no more
# What decides which rule applies, in each kind of member. Inputs that a record lacks drop out.
PREMISES = {
    "HIS on the rise": (4, ("flow", "growth", "rain", "earlier rain", "coming rain")),
    "HIS on the stores": (4, ("flow", "change", "rain", "wetness", "snow", "coming rain")),
    "HIS on the snow": (4, ("flow", "temperature", "snow")),
}
Member = tuple[str, float]  # its kind, and the power of the flow


def skill_weights(trials: pd.DataFrame, observed: pd.Series) -> pd.Series:
    """Weight members by their out-of-sample errors. Regression weights would fit one flood."""
    squares = trials.sub(observed, axis=0).dropna() ** 2
    mse = squares.mean()
    if mse.isna().any():
        raise InputError("The record is too short for this lead. Forecast fewer steps.")
    sharpness = min(SHARPNESS, len(squares) / 8)  # a few trials cannot tell members apart
    weights = (max(mse.min(), 1e-200) / mse.clip(lower=1e-200)) ** sharpness
    return weights / weights.sum()


def count_floods(changes: np.ndarray) -> float:
    """Count the changes that make up the variance, in effect: six equal ones alone count as six."""
    squares = (changes / (np.nanmax(np.abs(changes)) or 1.0)) ** 2
    return max(float(np.nansum(squares) ** 2 / (np.nansum(squares**2) or 1.0)), 1.0)


@dataclass(frozen=True)
class Fit:
    """What the training record teaches about one lead."""

    lines: dict[Member, np.ndarray]
    ridges: dict[Member, np.ndarray]
    trials: pd.Series
    weights: pd.Series


class RuleEnsemble:
    """Small HIS models on three powers of the flow, with some persistence.

    A member's lines are fitted four times, leaving out one block of the training period each time.
    The left-out blocks give its weight and the intervals. Its forecasts come from a fit to all
    four, and to whatever the record has added by the time of issue.
    """

    def __init__(self, record: pd.DataFrame, inputs: Sequence[str], *, future_rain: bool) -> None:
        self.record, self.features = record, Features(record, inputs, future_rain=future_rain)
        self._fits: dict[int, Fit] = {}
        self._designs: dict[bool, tuple[pd.DataFrame, int, dict[Member, Design]]] = {}
        self._moments: dict[tuple[int, float], np.ndarray] = {}
        self._premises: dict[str, Premises] = {}
        counted = record["flow"].notna().cumsum().to_numpy()
        inner = np.searchsorted(counted, np.arange(1, BLOCKS) * counted[-1] / BLOCKS)
        self._blocks = list(pairwise([0, *inner.tolist(), len(record)]))
        self._fit(1)

    def rung(self, lead: int) -> int:
        """Round a long lead up to a ladder of leads, each half as long again as the last.

        The forecast is then one that was issued a little earlier, and a year needs few fits.
        """
        rung = max(14, longest_lag(self.record.index))
        if lead <= rung:
            return lead
        while rung < lead:
            rung = math.ceil(1.5 * rung)
        return min(rung, max(lead, self.record["flow"].count() // 2))

    def predict(self, record: pd.DataFrame, lead: int, wanted: np.ndarray) -> pd.Series:
        """Forecast the rows that are `wanted` and have a flow `lead` steps before."""
        return self.members(record, lead, wanted) @ self.weights(lead)

    def members(self, record: pd.DataFrame, lead: int, wanted: np.ndarray) -> pd.DataFrame:
        fit, latest = self._fit(lead), record["flow"].shift(lead)
        rows, found = wanted & latest.notna().to_numpy(), {}
        if not rows.any():
            return pd.DataFrame(columns=fit.weights.index, index=record.index[:0], dtype=float)
        issued = np.flatnonzero(rows) - lead
        stages = self._stages(record, lead, issued[-1])
        targets = {power: self._target(record, lead, power) for power in self.features.scales}
        with one_thread():
            for member, design in self._design(record, lead).items():
                (level, change), lines = targets[member[1]], fit.lines[member]
                output, sums = np.full(len(record), np.nan), self._learned(member, lead, stages)
                for learned, served in stages:
                    if learned:
                        sums = [added([*sums, design.sums(learned[0], learned[1], change)])]
                    if served.stop > issued[0]:
                        if learned:
                            lines = lines_from(sums[0], lines.shape[1], fit.ridges[member])
                        needed = slice(max(served.start, issued[0]), served.stop)
                        output[needed] = design.output(needed, lines)
                found[_name(*member)] = self._in_units(member[1], (level + output)[issued])
        return pd.DataFrame(found, index=record.index[rows]).assign(persistence=latest[rows])

    def member_trials(self, lead: int) -> pd.DataFrame:
        """Return each member's forecasts of the left-out blocks."""
        return self._cross_validate(lead)[2]

    def trials(self, lead: int) -> pd.Series:
        return self._fit(lead).trials

    def weights(self, lead: int = 1) -> pd.Series:
        return self._fit(lead).weights

    def choices(self) -> dict[str, Any]:
        features, weights = self.features, self.weights() / (1 - self.weights()["persistence"])
        others = {"precip": "basin wetness", "temp": "temperature"}
        used = [others.get(name, name) for name in features.columns[1:]]
        by_power = {p: sum(weights[_name(k, p)] for k in self._premises) for p in features.scales}
        return {
            "method": "an ensemble of HIS models",
            "flow lags": ", ".join(map(str, range(1, features.depth + 1))),
            "rain lags": ", ".join(map(str, features.precip_lags)) or "none",
            "other inputs": ", ".join(used + ["season"] * features.seasonal) or "none",
            "transforms": ", ".join(f"power {p:g} ({share:.0%})" for p, share in by_power.items()),
        }

    def _stages(self, record: pd.DataFrame, lead: int, last: int) -> list[tuple[Any, slice]]:
        """List the times of issue that each new fit learns from, and those that it serves.

        A row can teach only once its target is known, which is `lead` steps after it.
        """
        known = int(record.index.searchsorted(self.record.index[-1], side="right"))
        edges, size = [known], float(len(self.record))
        while edges[-1] + lead <= last + 1:
            edges.append(edges[-1] + math.ceil(size * (GROWTH - 1)))
            size *= GROWTH
        starts = [0, *(edge + lead - 1 for edge in edges[1:-1]), last + 1]
        learned = [None, *pairwise(edges[:-1])]
        return [(rows, slice(*ends)) for rows, ends in zip(learned, pairwise(starts), strict=True)]

    def _learned(self, member: Member, lead: int, stages: list[Any]) -> list[Sums]:
        """Return the training record's sums, if a later stage is to add to them."""
        if len(stages) == 1:
            return []
        design = self._design(self.record, lead)[member]
        change = self._target(self.record, lead, member[1])[1]
        return [design.sums(*block, change) for block in self._blocks]

    def _fit(self, lead: int) -> Fit:
        if lead not in self._fits:
            lines, ridges, trials = self._cross_validate(lead)
            weights = skill_weights(trials.drop(columns="persistence"), self.record["flow"])
            # Where a handful of floods make up all the variance, neither the fits nor their trials
            # say much about the next one. But the latest flow is worth less with each step ahead.
            share = 1 / (1 + (lead * count_floods(np.diff(self.record["flow"])) / FEW) ** 2)
            weights *= 1 - share
            weights["persistence"] = share
            self._fits[lead] = Fit(lines, ridges, trials @ weights, weights)
        return self._fits[lead]

    def _cross_validate(self, lead: int) -> tuple[dict, dict, pd.DataFrame]:
        """Return each member's lines and ridge, and its forecasts of the left-out blocks."""
        flow = self.record["flow"]
        rows = (flow.notna() & flow.shift(lead).notna()).to_numpy()
        if rows.sum() < 100:
            raise InputError(f"The record is too short for a lead of {lead}. Forecast fewer steps.")
        lines, ridges, trials = {}, {}, {}
        targets = {power: self._target(self.record, lead, power) for power in self.features.scales}
        with one_thread():
            for member, design in self._design(self.record, lead).items():
                (level, change), width = targets[member[1]], design.own.shape[1]
                sums = [design.sums(*block, change) for block in self._blocks]
                variance, floods = float(np.nanvar(level)) or 1.0, count_floods(np.diff(level))
                ridge = ridges[member] = ridges_for(added(sums), width, variance, floods)
                lines[member], left_out = lines_from(added(sums), width, ridge), []
                for b, block in enumerate(self._blocks):
                    others = lines_from(added(sums[:b] + sums[b + 1 :]), width, ridge)
                    left_out.append(design.output(slice(*block), others))
                output = (level + np.concatenate(left_out))[np.flatnonzero(rows) - lead]
                trials[_name(*member)] = self._in_units(member[1], output)
        table = pd.DataFrame(trials, index=flow.index[rows])
        return lines, ridges, table.assign(persistence=flow.shift(lead))

    def _target(self, record: pd.DataFrame, lead: int, power: float) -> tuple[Any, Any]:
        """Return the flow on a member's scale, and its change over the next `lead` steps."""
        level = self.features.scales[power].forward(record["flow"]).to_numpy()
        return level, np.append(level[lead:], np.full(lead, np.nan))[: len(level)] - level

    def _design(self, record: pd.DataFrame, lead: int) -> dict[Member, Design]:
        """Return the members' regressions. Those of the training and the latest record are kept."""
        lead *= self.features.future_rain  # only the coming rain differs from lead to lead
        kept = self._designs.get(record is self.record)
        if kept and kept[1] == lead and record.equals(kept[0]):
            return kept[2]
        shared, own = {}, {}
        for power, table in self.features.tables(record, lead).items():
            inputs, names = table.to_numpy(), list(table)
            if (lead, power) not in self._moments:  # the training record always comes first
                statistics = np.nanmean, np.nanstd, np.nanmin, np.nanmax
                self._moments[lead, power] = np.array([f(inputs, axis=0) for f in statistics])
            mean, spread, lowest, highest = self._moments[lead, power]
            # Beyond the training range, only the shared line goes on, and only for flow and rain.
            inside, usable = inputs.clip(lowest, highest), ~np.isnan(inputs).any(axis=1)[:, None]
            spread = np.where(spread > 1e-9, spread, np.inf)
            shared[power], own[power] = (
                np.where(usable, np.hstack([(x - mean) / spread, usable]), 0)
                for x in (np.where(np.isin(names, BOUNDED), inside, inputs), inside)
            )
        middle = 0.5 if 0.5 in own else 1.0
        if not self._premises:
            self._place(own[middle], names, middle)
        strengths = {kind: p.strengths(own[middle].T).T for kind, p in self._premises.items()}
        designs = {
            (kind, power): Design(shared[power], own[power], shares)
            for power in own
            for kind, shares in strengths.items()
        }
        self._designs[record is self.record] = record.copy(), lead, designs
        return designs

    def _place(self, inputs: np.ndarray, names: list[str], power: float) -> None:
        """Place each kind's rules, once for all powers and leads."""
        level, change = self._target(self.record, 1, power)
        rows = np.flatnonzero(~np.isnan(change) & inputs.any(axis=1))[-PLACED_ON:]
        target = inputs[rows, 0] + change[rows] / (np.nanstd(level) or 1.0)
        data = LeastSquares(np.ascontiguousarray(inputs[rows].T), target)
        seen = set()
        for kind, (count, wanted) in PREMISES.items():
            deciding = tuple(names.index(name) for name in wanted if name in names)
            if (count, deciding) not in seen:
                seen.add((count, deciding))
                self._premises[kind] = place_rules(data, deciding, count)

    def _in_units(self, power: float, values: np.ndarray) -> np.ndarray:
        flow = self.features.scales[power].inverse(pd.Series(values)).to_numpy()
        return flow.clip(min=0) if self.features.never_negative else flow

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_designs": {}}  # large, and soon made again


def _name(kind: str, power: float) -> str:
    return f"{kind}, flow^{power:g}"
