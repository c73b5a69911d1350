"""What the Sugeno regressors share: scaling, prediction and a readable rule base."""

from os import PathLike
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from hydrolib.fuzzy import sugeno
from hydrolib.fuzzy.consequents import LeastSquares
from hydrolib.fuzzy.threads import one_thread
from hydrolib.fuzzy.training import Trained
from hydrolib.saving import Savable

WORDS = {
    1: ["anything"],
    2: ["low", "high"],
    3: ["low", "medium", "high"],
    4: ["low", "fairly low", "fairly high", "high"],
    5: ["very low", "low", "medium", "high", "very high"],
    6: ["lowest", "low", "fairly low", "fairly high", "high", "highest"],
}


class SugenoRegressor(Savable, RegressorMixin, BaseEstimator):
    """Base of the neuro-fuzzy regressors. A subclass partitions the inputs and trains.

    Attributes
    ----------
    consequents_ : ndarray of shape (rules, inputs + 1)
        Each rule's line in the data's units, intercept first.
    history_ : Series
        The training RMSE (in-sample) from epoch 0 to the epoch that was kept.
    n_rules_, n_premise_parameters_, n_consequent_parameters_ : int
    """

    _linear_beyond_range = False

    def fit(self, X: Any, y: Any) -> Self:
        """Learn the rules from rows of inputs `X` and their targets `y`."""
        with one_thread():
            data = self._prepare(X, y)
            self._keep(data, self._train(data))
        return self

    def _train(self, data: LeastSquares) -> Trained:
        raise NotImplementedError

    def _prepare(self, X: Any, y: Any) -> LeastSquares:
        """Check and standardise the training data."""
        X, y = validate_data(self, X, y, dtype=float, y_numeric=True)
        y = y.astype(float)
        self._x_mean, self._x_scale = X.mean(axis=0), _spread(X)
        self._y_mean, self._y_scale = y.mean(), float(_spread(y))
        self.input_range_ = np.array([X.min(axis=0), X.max(axis=0)])
        regressors = sugeno.with_ones((X - self._x_mean) / self._x_scale)
        return LeastSquares(regressors, (y - self._y_mean) / self._y_scale)

    def _keep(self, data: LeastSquares, trained: Trained) -> None:
        """Store a trained system, and its description in the data's units."""
        self._premises, self._consequents = trained.premises, trained.consequents
        self._line = data.line
        self._box = data.regressors.min(axis=1)[:, None], data.regressors.max(axis=1)[:, None]
        slopes = self._y_scale * trained.consequents[:, :-1] / self._x_scale
        intercepts = self._y_mean + self._y_scale * trained.consequents[:, -1]
        self.consequents_ = np.column_stack([intercepts - slopes @ self._x_mean, slopes])
        rmse = self._y_scale * np.sqrt(np.array(trained.history) / data.n_rows)
        self.history_ = pd.Series(rmse, name="rmse").rename_axis("epoch")
        self.n_rules_ = trained.premises.n_rules
        self.n_premise_parameters_ = trained.premises.parameters.size
        self.n_consequent_parameters_ = trained.consequents.size

    def _regressors(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        X = validate_data(self, X, dtype=float, reset=False)
        return sugeno.with_ones((X - self._x_mean) / self._x_scale)

    def predict(self, X: Any) -> np.ndarray:
        """Return the rules' lines, averaged by firing strength."""
        regressors = self._regressors(X)
        inside = regressors.clip(*self._box) if self._linear_beyond_range else regressors
        standardised = sugeno.output(self._premises, self._consequents, inside)
        if self._linear_beyond_range:
            standardised += self._line @ (regressors - inside)
        return self._y_mean + self._y_scale * standardised

    def firing_strengths(self, X: Any) -> np.ndarray:
        """Return each rule's share of each row, of shape (rows, rules). A row sums to 1."""
        regressors = self._regressors(X)
        return self._premises.strengths(regressors).T

    def memberships(self) -> pd.DataFrame:
        """Return each function's parameters in its input's units, indexed by input and word."""
        check_is_fitted(self)
        shape, inputs = self._premises.shape, self._premises.inputs
        values = shape.in_units(
            self._premises.parameters, self._x_mean[inputs], self._x_scale[inputs]
        )
        labels = [np.array(self._input_names())[inputs], self._words()]
        index = pd.MultiIndex.from_arrays(labels, names=["input", "is"])
        return pd.DataFrame(values, index=index, columns=shape.parameter_names)

    def grades(self, position: int, values: Any) -> pd.DataFrame:
        """Return the grade of `values` in each function of the input at `position`."""
        check_is_fitted(self)
        own = np.flatnonzero(self._premises.inputs == position)
        parameters = self._premises.parameters[own]
        x = (np.asarray(values, dtype=float) - self._x_mean[position]) / self._x_scale[position]
        logs = self._premises.shape.of(own).evaluate(np.tile(x, (len(own), 1)), parameters)[0]
        table = pd.DataFrame(np.exp(logs.T), index=values, columns=self._words()[own])
        return table.iloc[:, parameters[:, 0].argsort()]

    def premises(self) -> pd.DataFrame:
        """Return the word that each rule uses for each input, as `memberships` names it."""
        labels = self.memberships().index
        return pd.DataFrame([dict(labels[used > 0].tolist()) for used in self._premises.incidence])

    def rules(self) -> pd.DataFrame:
        """Return the rule base in words, with centres and lines in the data's units."""
        clauses = np.array(
            [
                f"{name} is {word} (≈ {centre:.3g})"
                for (name, word), centre in self.memberships()["centre"].items()
            ]
        )
        table = {
            "if": [" and ".join(clauses[used > 0]) for used in self._premises.incidence],
            "then": [equation(line, self._input_names()) for line in self.consequents_],
        }
        return pd.DataFrame(table, index=pd.RangeIndex(1, self.n_rules_ + 1, name="rule"))

    def to_fis(self, path: str | PathLike[str]) -> None:
        """Write the rules as a MATLAB `.fis` file, in the units of the fitted `X` and `y`.

        Inside the training range it gives the same outputs. A warning names what it cannot hold:
        the guard beyond that range, and the answer where no straight-sided function reaches. Nor
        does it hold the lags and transform of a `Lagged` around it.
        """
        from hydrolib.fuzzy.fis import write_fis  # which itself builds on this class

        write_fis(self, path)

    def _input_names(self) -> list[str]:
        numbered = [f"x{j + 1}" for j in range(self.n_features_in_)]
        return list(getattr(self, "feature_names_in_", numbered))

    def _words(self) -> np.ndarray:
        """Name each function by the rank of its centre among those of the same input."""
        words = np.empty(len(self._premises.inputs), dtype=object)
        for position in range(self.n_features_in_):
            own = np.flatnonzero(self._premises.inputs == position)
            words[own] = ranked_words(self._premises.parameters[own, 0])
        return words


def ranked_words(values: np.ndarray) -> np.ndarray:
    """Call the smallest value low, the largest high, and so on."""
    words = WORDS.get(len(values), [f"level {rank + 1}" for rank in range(len(values))])
    return np.array(words)[values.argsort().argsort()]


def equation(line: np.ndarray, names: list[str]) -> str:
    """Write an intercept and its slopes as a sum."""
    terms = [
        f"{'−' if slope < 0 else '+'} {abs(slope):.3g} {name}"
        for slope, name in zip(line[1:], names, strict=True)
    ]
    return " ".join([f"{line[0]:.3g}".replace("-", "−"), *terms])


def _spread(values: np.ndarray) -> np.ndarray:
    """Return the standard deviation; for a constant, a scale that hides its rounding noise."""
    size, deviation = np.abs(values).max(axis=0), values.std(axis=0)
    return np.where(deviation > 1e-13 * size, deviation, np.maximum(size, 1.0))
