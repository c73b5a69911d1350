"""A Sugeno system that was made elsewhere, on the same core as ours."""

import warnings
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from hydrolib.fuzzy import sugeno
from hydrolib.fuzzy.memberships import Derivatives, Shape
from hydrolib.fuzzy.regressor import SugenoRegressor
from hydrolib_io.errors import InputError

NEVER = -1e200  # stands for ln 0, which the core could not multiply by zero


class Drawn(Shape):
    """Functions of mixed kinds, as MATLAB defines them. Straight sides end at exactly zero."""

    parameter_names = ("centre", "p1", "p2", "p3", "p4")  # after the centre, MATLAB's own

    def __init__(self, kinds: list[str]) -> None:
        self.kinds = kinds

    def in_units(self, parameters: np.ndarray, mean: np.ndarray, scale: np.ndarray) -> np.ndarray:
        return parameters

    def of(self, functions: np.ndarray) -> "Drawn":
        return Drawn([self.kinds[number] for number in functions])

    def evaluate(self, x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, Derivatives]:
        with np.errstate(all="ignore"):
            logs = [_log_grade(*each) for each in zip(self.kinds, x, parameters, strict=True)]
        return np.maximum(logs, NEVER), tuple


def _log_grade(kind: str, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    centre, a, b, c, d = parameters
    if kind == "gaussmf":
        return -0.5 * ((x - centre) / a) ** 2
    if kind == "gbellmf":
        return -np.log1p(np.abs((x - centre) / a) ** (2 * b))
    c, d = (b, c) if kind == "trimf" else (c, d)
    grade = np.where(x < b, (x - a) / (b - a), np.where(x > c, (d - x) / (d - c), 1.0))
    return np.log(grade.clip(min=0))


@dataclass(frozen=True)
class WeightedPremises(sugeno.Premises):
    weights: np.ndarray

    def strengths(self, regressors: np.ndarray) -> np.ndarray:
        logs = self.incidence @ self.shape.evaluate(regressors[self.inputs], self.parameters)[0]
        weighted = self.weights[:, None] * self.fire(regressors).strengths
        return np.where(logs.max(axis=0) > NEVER / 2, weighted / weighted.sum(axis=0), np.nan)


class ImportedFIS(SugenoRegressor):
    """The regressor that `load_model` makes of a `.fis` file. It predicts, but is not trained.

    Inputs are taken in the file's order, or by name from a frame that has all of its names. Where
    no rule fires the result is NaN, with a warning.
    """

    def take(
        self, premises: WeightedPremises, lines: np.ndarray, ranges: dict, words: list[str]
    ) -> "ImportedFIS":
        """Adopt a rule base. `ranges` holds each input's by name; `lines` end in the constant."""
        self._premises, self._consequents = premises, lines
        self._names, self._labels = list(ranges), words
        self._x_mean, self._x_scale = np.zeros(len(ranges)), np.ones(len(ranges))
        self._y_mean, self._y_scale = 0.0, 1.0
        self.consequents_, self.input_range_ = (
            np.roll(lines, 1, 1),
            np.transpose([*ranges.values()]),
        )
        self.n_features_in_, self.n_rules_ = len(ranges), premises.n_rules
        return self

    def fit(self, X: Any, y: Any) -> NoReturn:
        raise InputError("A model from a .fis file cannot be trained again. Fit an ANFIS instead.")

    def predict(self, X: Any) -> np.ndarray:
        output = super().predict(X)
        if unknown := int(np.isnan(output).sum()):
            warnings.warn(f"No rule fires on {unknown} of the rows, so they are NaN.", stacklevel=2)
        return output

    def rules(self) -> pd.DataFrame:
        weights, table = self._premises.weights, super().rules()  # type: ignore[attr-defined]
        return table if (weights == 1).all() else table.assign(weight=weights)

    def _regressors(self, X: Any) -> np.ndarray:
        named = isinstance(X, pd.DataFrame) and set(self._names) <= set(X)
        return super()._regressors(np.asarray(X[self._names] if named else X))

    def _input_names(self) -> list[str]:
        return self._names

    def _words(self) -> np.ndarray:
        return np.array(self._labels, dtype=object)
