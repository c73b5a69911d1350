"""The adaptive network-based fuzzy inference system of Jang (1993)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.cluster import KMeans

from hydrolib.fuzzy import training
from hydrolib.fuzzy.consequents import LeastSquares
from hydrolib.fuzzy.memberships import SHAPES
from hydrolib.fuzzy.partitions import cluster_premises, grid_premises
from hydrolib.fuzzy.regressor import SugenoRegressor
from hydrolib.fuzzy.sugeno import Premises
from hydrolib_io.errors import (
    InputError,
    require_choice,
    require_count,
    require_non_negative,
    require_type,
)

METHODS = ("hybrid", "backpropagation", "least-squares", "levenberg-marquardt")
DRIFT = 0.25  # how far a premise parameter is expected to move on noisy, standardised data


class ANFIS(SugenoRegressor):
    """A first-order Sugeno system whose membership functions are learned from data.

    The output is ŷ = Σ w̄ᵣ (bᵣ + aᵣ·x), where w̄ᵣ is rule r's product of membership grades,
    divided by the sum over all rules. Inputs and output are standardised inside.

    Parameters
    ----------
    n_mfs : int or sequence of int
        Membership functions for every input, or for each. Every combination is a rule.
    n_rules : int, optional
        Make this many rules from k-means clusters instead of a grid. `n_mfs` is then unused.
    membership : {"bell", "gaussian", "triangular", "trapezoidal"}
    method : {"hybrid", "backpropagation", "least-squares", "levenberg-marquardt"}
        "least-squares" leaves the membership functions where they start.
    epochs : int
        The most passes over the data. The best epoch is kept.
    learning_rate : float
        Adam's step for "hybrid" and "backpropagation", in standard deviations.
    ridge : float or "auto"
        The pull of each rule's line toward a shared one, per row of standardised data.
        "auto" estimates it, and counts a record whose error lies in a few floods as a short one.
        It also holds the membership functions near their start, unless the data are clean, and
        beyond the training range goes on with the slopes of ordinary linear regression.
        A number gives that ridge and no other guard: 0 is Jang's plain network.
    random_state : int
        Seeds the clustering.

    References
    ----------
    Jang, J.-S. R. (1993). ANFIS: adaptive-network-based fuzzy inference system.
    IEEE Transactions on Systems, Man, and Cybernetics 23(3), 665-685.

    Examples
    --------
    >>> import numpy as np, hydrolib as hl
    >>> X = np.linspace(-3, 3, 200).reshape(-1, 1)
    >>> model = hl.ANFIS(n_mfs=3).fit(X, np.sin(X[:, 0]))
    >>> model.predict([[np.pi / 2]]).round(1)
    array([1.])
    >>> len(model.rules())
    3
    """

    def __init__(
        self,
        n_mfs: int | Sequence[int] = 2,
        *,
        n_rules: int | None = None,
        membership: str = "bell",
        method: str = "hybrid",
        epochs: int = 100,
        learning_rate: float = 0.02,
        ridge: float | str = "auto",
        random_state: int = 0,
    ) -> None:
        self.n_mfs = n_mfs
        self.n_rules = n_rules
        self.membership = membership
        self.method = method
        self.epochs = epochs
        self.learning_rate = learning_rate
        self.ridge = ridge
        self.random_state = random_state

    def _train(self, data: LeastSquares) -> training.Trained:
        require_choice("membership", self.membership, SHAPES)
        require_choice("method", self.method, METHODS)
        epochs = require_count("epochs", self.epochs, minimum=0)
        rate = require_non_negative("learning_rate", self.learning_rate)
        require_type("random_state", self.random_state, int | np.random.RandomState | None)
        premises = self._partition(data.inputs)
        self.guarded_ = isinstance(self.ridge, str) and self.ridge == "auto"
        if self.guarded_:
            ridge = data.likeliest_ridge(premises)
            # A normal prior on the drift, which fades as the rules remove the line's error.
            sse = data.solve(premises, ridge).sse
            noise_variance = sse / data.freedom
            share_left = sse / max(data.linear_sse, 1e-12)
            anchor = share_left * noise_variance / DRIFT**2
        else:
            ridge = data.n_rows * require_non_negative("ridge (if not 'auto')", self.ridge)
            anchor = 0.0
        self.ridge_ = ridge / data.n_rows

        if self.method == "levenberg-marquardt":
            return training.levenberg_marquardt(data, premises, ridge, anchor, epochs)
        if self.method == "backpropagation":
            return training.backpropagation(data, premises, ridge, anchor, epochs, rate)
        if self.method == "least-squares":
            epochs = 0
        return training.hybrid(data, premises, ridge, anchor, epochs, rate)

    def _partition(self, X: np.ndarray) -> Premises:
        shape = SHAPES[self.membership]
        if self.n_rules is not None:
            return cluster_premises(X, self._k_means(X), shape)
        counts: Any = self.n_mfs if np.ndim(self.n_mfs) else [self.n_mfs] * X.shape[1]
        if len(counts) != X.shape[1]:
            raise InputError(
                f"n_mfs has {len(counts)} counts for {X.shape[1]} inputs. "
                "Give one count for each input, or a single number."
            )
        return grid_premises(X, [require_count("n_mfs", count) for count in counts], shape)

    def _k_means(self, X: np.ndarray) -> np.ndarray:
        # Rows that take fewer distinct values than there are rules get one rule for each value.
        n_rules = min(require_count("n_rules", self.n_rules), len(np.unique(X, axis=0)))
        labels = KMeans(n_rules, n_init=3, random_state=self.random_state).fit_predict(X)
        return np.array([labels == label for label in np.unique(labels)], dtype=float)
