"""Estimate a stationary ARMA model by moments, least squares or exact likelihood.

Signs are Box and Jenkins's: (1 − φ₁B − …) w = (1 − θ₁B − …) e.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import linalg, optimize
from scipy.signal import lfilter

from hydrolib.forecasters.parts.correlograms import EDGE, from_partials
from hydrolib_io.errors import InputError

SHORT, LONG = 80, 500  # values
START_UP = 10.0  # the most that the first shocks are taken to add, in variances of the series


class NoMomentSolution(InputError):
    """No stationary, invertible model has the sample's autocorrelations."""


@dataclass(frozen=True)
class Estimate:
    ar: np.ndarray
    ma: np.ndarray
    mean: float = 0.0


Shocks = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def polynomial(coefficients: np.ndarray, degree: int = 0) -> np.ndarray:
    """Return 1 − c₁B − c₂B² − …, padded with zeros up to `degree`."""
    result = np.zeros(max(degree, len(coefficients)) + 1)
    result[0], result[1 : len(coefficients) + 1] = 1.0, np.negative(coefficients)
    return result


def conditional_shocks(w: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> np.ndarray:
    """Return the shocks, with all values and shocks before the series taken as zero."""
    return lfilter(polynomial(ar), polynomial(ma, 1), w)


class BackForecast:
    """Box and Jenkins's back-forecasting, carried to its limit.

    They run the model backward to forecast the past, then forward from that past, and repeat.
    Each pass hands the next only its filter's final state, and acts linearly on it. So the state
    that the passes converge to is solved for directly, and the endless past is summed as a
    geometric series. The shocks' sum of squares is then w′Σ⁻¹w exactly, even near a unit root.
    """

    def __init__(self, w: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> None:
        size = max(len(ar), len(ma), 1)
        phi, theta, identity = polynomial(ar, size), polynomial(ma, size), np.eye(size)
        # One step of the filter's state: while it forecasts, and while it reads a value.
        self._forecasting, reading = np.eye(size, k=1), np.eye(size, k=1)
        self._forecasting[:, 0], reading[:, 0] = -phi[1:], -theta[1:]

        # For each unit state of the backward pass, the forward state after reading its past.
        entering = _geometric(
            reading, np.outer(theta[1:] - phi[1:], identity[0]), self._forecasting
        )
        inputs, initial = np.zeros((size + 2, len(w))), np.zeros((size + 2, size))
        inputs[size], inputs[size + 1], initial[:size] = w, w[::-1], entering.T
        shocks, states = lfilter(phi, theta, inputs, zi=initial)
        carried, forward, backward = states[:size].T, states[size], states[size + 1]
        self._state = np.linalg.solve(identity - carried @ carried, backward + carried @ forward)

        self.shocks = shocks[size] + self._state @ shocks[:size]
        last = entering[0] @ self._forecasting - identity[0]  # gives the shock just before w
        squares = _geometric(self._forecasting.T, np.outer(last, last), self._forecasting)
        self.earlier_squares = abs(float(self._state @ squares @ self._state))


def _geometric(left: np.ndarray, middle: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the sum of leftᵏ middle rightᵏ over all k."""
    if middle.size == 1:
        return middle / (1 - left * right)
    both = (left[:, None, :, None] * right.T[:, None, :]).reshape(middle.size, middle.size)
    return np.linalg.solve(np.eye(middle.size) - both, middle.ravel()).reshape(middle.shape)


def unconditional_shocks(w: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> np.ndarray:
    """Return the back-forecast shocks. The first entry stands for all those before the series."""
    result = BackForecast(w, ar, ma)
    return np.concatenate([[result.earlier_squares**0.5], result.shocks])


def exact_terms(w: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> tuple[np.ndarray, float]:
    """Return shocks whose squares sum to w′Σ⁻¹w, and ln|Σ|: the two terms of the likelihood.

    The conditional shocks e lack only the filter's starting state s, which adds Hs to them, and
    which has the covariance P. The sum is the least value of |e + Hs|² + s′P⁻¹s.
    """
    size = max(len(ar), len(ma), 1)
    phi, theta, identity = polynomial(ar, size), polynomial(ma, size), np.eye(size)
    step = np.eye(size, k=1)
    step[:, 0], gain = -phi[1:], theta[1:] - phi[1:]
    P = _geometric(step, gain[:, None] * gain, step.T)
    for reach in (min(len(w), 150), len(w)):  # the start is usually forgotten long before the end
        H, left = lfilter(phi, theta, np.zeros((size, reach)), zi=identity)
        if reach == len(w) or abs(left).max() < 1e-9:
            break
    shocks = np.append(lfilter(phi, theta, w), 0.0)
    system = identity + P @ (H @ H.T)
    state = np.linalg.solve(system, P @ -(H @ shocks[:reach]))
    shocks[:reach] += state @ H
    shocks[-1] = abs(state @ H @ shocks[:reach]) ** 0.5  # at the least value, this is s′P⁻¹s
    return shocks, math.log(abs(np.linalg.det(system)))


def exact_shocks(w: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> np.ndarray:
    """Return the shocks, scaled so that their least squares are the greatest likelihood."""
    shocks, log_determinant = exact_terms(w, ar, ma)
    return shocks * math.exp(log_determinant / (2 * len(w)))


SHOCKS: dict[str, Shocks] = {
    "conditional": conditional_shocks,
    "unconditional": unconditional_shocks,
    "exact": exact_shocks,
}


def sum_of_squares(w: np.ndarray, ar: np.ndarray, ma: np.ndarray, method: str) -> float:
    shocks = SHOCKS[method](np.asarray(w, dtype=float), ar, ma)
    return float(shocks @ shocks)


def least_squares(w: np.ndarray, p: int, q: int, *, constant: bool, method: str) -> list[Estimate]:
    """Return the minima found from several starts, the best first."""
    centre, scale = w.mean() * constant, w.std() or 1.0
    z = (w - centre) / scale

    def unpack(free: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        partials = (EDGE * np.sin(free)).tolist()  # unlike tanh, this reaches its edge
        return (
            from_partials(partials[:p]),
            from_partials(partials[p : p + q]),
            free[p + q :].sum(),
        )

    def shocks(free: np.ndarray, kind: Shocks = SHOCKS[method]) -> np.ndarray:
        ar, ma, mean = unpack(free)
        return kind(z - mean, ar, ma)

    if p + q == 0:
        return [Estimate(np.zeros(0), np.zeros(0), centre)]
    starts = np.pad(_starting_points(p + q), ((0, 0), (0, int(constant))))
    count = 3 * (p + q) if p + q > 2 or len(w) < SHORT else 3
    is_long = method == "exact" and p + q <= 3 and len(w) >= LONG
    costs = [np.square(shocks(start, conditional_shocks)).sum() for start in starts]
    best = starts[np.argsort(costs)[:count]]
    minima = _descend(lambda free: shocks(free, conditional_shocks), best[: 3 if is_long else None])
    if is_long and count > 3 and _has_spare_root(*unpack(minima[0])[:2]):
        minima = _descend(lambda free: shocks(free, conditional_shocks), [*minima, *best[3:]])
    if method != "conditional":
        # Its minima lie near the cheaper conditional ones, or with an MA root on the edge. Only
        # where the start-up fades slowly, on a short record, can that edge be far from them.
        edge = [1.4 * np.eye(len(best[0]))[p]] if q and len(w) < SHORT else []
        if is_long:  # the start-up cannot make up for a far poorer sum
            sums = [np.square(shocks(free, conditional_shocks)).sum() for free in minima]
            minima = [m for m, sse in zip(minima, sums, strict=True) if sse < sums[0] + START_UP]
        minima = _descend(shocks, [*minima, *edge])
    return [Estimate(ar, ma, centre + scale * mean) for ar, ma, mean in map(unpack, minima)]


def _has_spare_root(ar: np.ndarray, ma: np.ndarray) -> bool:
    """Whether a root nearly vanishes or cancels another. Such a model has many minima."""
    ar_roots, ma_roots = (np.append(np.roots(polynomial(c)), 0) for c in (ar, ma))
    return bool(np.abs(ar_roots[:, None] - ma_roots).ravel()[:-1].min() < 0.2)


def _descend(
    shocks: Callable[[np.ndarray], np.ndarray], starts: Iterable[np.ndarray]
) -> list[np.ndarray]:
    """Return the distinct minima that the starts lead to, the lowest first."""
    found = {}
    for start in starts:
        limit = 50 * (1 + len(start))
        free, _, result, *_ = optimize.leastsq(
            shocks, start, ftol=1e-9, maxfev=limit, full_output=True
        )
        found[float(f"{result['fvec'] @ result['fvec']:.6g}")] = free
    return [found[sse] for sse in sorted(found)]


def moments(w: np.ndarray, p: int, q: int, *, constant: bool) -> Estimate:
    """Return the model whose first p + q autocorrelations are the sample's."""
    z = w - w.mean()
    c = np.array([z[k:] @ z[: len(z) - k] for k in range(p + q + 1)])
    failure = NoMomentSolution(
        f"No stationary, invertible ARMA({p}, {q}) has this series' autocorrelations, so the "
        "moment equations have no valid root. Use another method or order."
    )
    lags = np.arange(1, p + 1)
    try:
        ar = linalg.solve(c[abs(q + lags[:, None] - lags)], c[q + 1 :]) if p else np.zeros(0)
    except linalg.LinAlgError:
        raise failure from None
    # With the AR part filtered out, what is left is an MA(q). Its covariances factor as
    # θ(B)θ(1/B), and the roots inside the unit circle give the invertible factor.
    phi = polynomial(ar)
    filtered = np.convolve(np.append(c[:0:-1], c), np.convolve(phi, phi[::-1]), mode="valid")
    roots = np.roots(filtered)
    inside = roots[np.abs(roots) < 1 - 1e-6]
    if len(inside) != q or (np.abs(np.roots(phi)) >= 1).any():
        raise failure
    return Estimate(ar, -np.atleast_1d(np.poly(inside)).real[1:], w.mean() * constant)


def least_squares_errors(w: np.ndarray, estimate: Estimate, sigma2: float) -> np.ndarray:
    """Return the standard errors of φ and θ, from σ²(J′J)⁻¹."""
    p = len(estimate.ar)
    jacobian = optimize.approx_fprime(
        np.append(estimate.ar, estimate.ma),
        lambda both: conditional_shocks(w - estimate.mean, both[:p], both[p:]),
    )
    return np.sqrt(sigma2 * np.diag(np.linalg.pinv(jacobian.T @ jacobian)))


def moment_errors(w: np.ndarray, estimate: Estimate, sigma2: float) -> np.ndarray:
    """Return the standard errors of φ and θ, from Bartlett's formula for the autocorrelations."""
    from statsmodels.tsa.arima_process import arma_acf

    p, both = len(estimate.ar), np.append(estimate.ar, estimate.ma)
    size, terms = len(both), 500

    def rho(values: np.ndarray, lags: int = size) -> np.ndarray:
        return arma_acf(polynomial(values[:p]), polynomial(values[p:]), lags + 1)

    r, k, i = rho(both, terms + size), np.arange(1, terms + 1), np.arange(1, size + 1)[:, None]
    bartlett = r[k + i] + r[abs(k - i)] - 2 * r[i] * r[k]
    slopes = np.atleast_2d(optimize.approx_fprime(both, lambda values: rho(values)[1:]))
    return np.sqrt(np.square(np.linalg.pinv(slopes) @ bartlett).sum(axis=1) / len(w))


@cache
def _starting_points(size: int) -> np.ndarray:
    """Return a fixed scatter of starts, wider for more parameters."""
    from scipy.stats import qmc

    return (
        2.6 * qmc.Halton(size, scramble=False).random(1 + 2 * size**3 if size < 6 else 400)[1:]
        - 1.29
    )
