"""Fair rivals: regressors with the guards that HIS has, and Nayak's networks with equal care.

The rivals' settings were chosen by trial on the development rivers, as those of HIS were.
"""

import warnings
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.ensemble import HistGradientBoostingRegressor, VotingRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LinearRegression, RidgeCV
from sklearn.model_selection import KFold, cross_val_score
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures, StandardScaler

from hydrolib.forecasters.lagged import Lagged
from hydrolib.fuzzy.anfis import ANFIS
from hydrolib.fuzzy.his import HIS

FOLDS = 5  # blocks of time


class Guarded(RegressorMixin, BaseEstimator):
    """A straight line, plus what `curve` learns of its errors.

    As in HIS, the curve's own penalty then pulls toward the line, and beyond the range of the
    training inputs only the line goes on.
    """

    def __init__(self, curve: Any) -> None:
        self.curve = curve

    def fit(self, X: Any, y: Any) -> Self:
        X, y = np.asarray(X, dtype=float), np.asarray(y, dtype=float)
        self.line_ = LinearRegression().fit(X, y)
        errors = y - self.line_.predict(X)
        self.range_, self.spread_ = (X.min(axis=0), X.max(axis=0)), errors.std() or 1.0
        self.curve_ = make_pipeline(StandardScaler(), clone(self.curve))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # a perceptron's budget of steps
            self.curve_.fit(X, errors / self.spread_)
        return self

    def predict(self, X: Any) -> np.ndarray:
        X = np.asarray(X, dtype=float)
        return self.line_.predict(X) + self.spread_ * self.curve_.predict(X.clip(*self.range_))


def rivals() -> dict[str, Any]:
    """Return regressors by name, to give to `Lagged` with a fuzzy model's lags and transform.

    They are a line, a regression with the products of its inputs, the mean of three perceptrons
    with eight hidden units each, and boosted trees.
    """
    products = make_pipeline(PolynomialFeatures(2), RidgeCV(np.logspace(-1, 4, 11)))
    settings = {
        "hidden_layer_sizes": (8,),
        "activation": "tanh",
        "solver": "lbfgs",
        "alpha": 1.0,
        "max_iter": 300,
    }
    perceptrons = [(str(n), MLPRegressor(random_state=n, **settings)) for n in range(3)]
    trees = HistGradientBoostingRegressor(
        learning_rate=0.05,
        max_depth=3,
        min_samples_leaf=8,
        max_iter=150,
        early_stopping=False,
        random_state=0,
    )
    return {
        "Linear": LinearRegression(),
        "Quadratic": Guarded(products),
        "Perceptron": Guarded(VotingRegressor(perceptrons)),
        "Boosting": Guarded(trees),
    }


class DampedHIS(HIS):
    """The paper's HIS, whose least squares may have a ridge. It has none of our other guards."""

    def fit(self, X: Any, y: Any) -> Self:
        super().fit(X, y)
        self.guarded_ = False
        return self


def paper_networks(frame: Lagged, training: Any) -> dict[str, Lagged]:
    """Return Nayak's `HIS` and grid `ANFIS`, each cross-validated on the training period.

    They get the lags and the scale of `frame`. For each, five blocks of time choose among four
    ridges, one of them zero, and then choose its size: the rules of HIS, and the grid's epochs.
    The error is measured on the model's scale, as in the paper.
    """
    X, y = clone(frame).set_params(regressor=LinearRegression()).fit(training).training_rows()
    # The two ridges are in different units: shares of the squared error, and amounts per row.
    searches: dict[str, tuple[Any, dict[str, list]]] = {
        "HIS": (
            DampedHIS(3, anchor=0.0),
            {"ridge": [0.0, 1e-3, 1e-2, 1e-1], "n_rules": [2, 3, 4, 5]},
        ),
        "ANFIS": (
            ANFIS(membership="gaussian", epochs=0),
            {"ridge": [0.0, 1e-5, 1e-3, 1e-2], "epochs": [0, 5, 20]},
        ),
    }
    found = {}
    for name, (network, choices) in searches.items():
        errors: dict[str, float] = {}
        for setting, values in choices.items():
            candidates = [clone(network).set_params(**{setting: value}) for value in values]
            for candidate in candidates:
                if repr(candidate) not in errors:
                    errors[repr(candidate)] = _held_out_error(candidate, X, y)
            network = min(candidates, key=lambda candidate: errors[repr(candidate)])
        found[name] = clone(frame).set_params(regressor=network)
    return found


def _held_out_error(network: Any, X: Any, y: Any) -> float:
    scoring = "neg_root_mean_squared_error"
    return -cross_val_score(
        network, X, y, cv=KFold(FOLDS), scoring=scoring, error_score="raise"
    ).mean()
