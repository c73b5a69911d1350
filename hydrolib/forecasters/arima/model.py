"""ARIMA by the three estimators that Parviz et al. compare, and by exact likelihood."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from hydrolib.forecasters.arima import arma
from hydrolib.forecasters.arima.statespace import (
    Structure,
    filtered_forecasts,
    likelihood_errors,
    maximise_likelihood,
)
from hydrolib.forecasters.base import Forecaster, normal_interval
from hydrolib.forecasters.parts.correlograms import acf
from hydrolib_io.errors import InputError, require_choice, require_count

TAU_E = 2 * np.pi * np.exp(1)  # the constant in a normal likelihood at its best variance
METHODS = ("moments", "conditional", "unconditional", "exact")


class ARIMA(Forecaster):
    """φ(B) (w − μ) = θ(B) e, where w is the flow differenced d times.

    Both polynomials have the form 1 − c₁B − …, so `ma_` has the opposite sign to statsmodels'.
    Every fit is stationary and invertible. Intervals assume normal shocks of constant variance.

    Parameters
    ----------
    order : (p, d, q)
    method : {"unconditional", "conditional", "moments", "exact"}
        Least squares with back-forecasting, least squares from zero starting values, the
        autocorrelation formulas, or the greatest likelihood. Only "exact" can fit over gaps.
    constant : bool, optional
        Whether to estimate μ. By default only when nothing is differenced.
    seasonal_order : (P, D, Q, period), optional
        Needs "exact".

    Attributes
    ----------
    ar_, ma_, seasonal_ar_, seasonal_ma_ : ndarray
    mean_ : float
        μ: the mean flow, or the drift per step when d = 1.
    sse_, sigma2_ : float
        The method's sum of squared shocks, and that sum per differenced value.
    aic_ : float
        n ln(`sigma2_`) + 2k, for k coefficients. For "exact", the likelihood on the same scale.
    loglik_ : float
        For "exact" only.

    Examples
    --------
    >>> import hydrolib as hl
    >>> model = hl.ARIMA((1, 1, 1), method="unconditional").fit(hl.load_record("nile"))
    >>> model.ar_.round(3), model.ma_.round(3)
    (array([0.256]), array([0.883]))
    """

    METHODS = METHODS

    def __init__(
        self,
        order: Sequence[int] = (1, 1, 1),
        *,
        method: str = "unconditional",
        constant: bool | None = None,
        seasonal_order: Sequence[int] | None = None,
    ) -> None:
        self.order = order
        self.method = method
        self.constant = constant
        self.seasonal_order = seasonal_order

    def coefficients(self) -> pd.DataFrame:
        """Return each estimate with its large-sample standard error."""
        self._compatible(None)
        structure, estimate = self._structure, arma.Estimate(self.ar_, self.ma_, self.mean_)
        names = [
            f"{symbol}{lag + 1}"
            for symbol, count in zip("φθΦΘ", structure.counts, strict=True)
            for lag in range(count)
        ]
        if self.method == "exact":
            errors = self._exact_errors()
        else:
            formula = arma.moment_errors if self.method == "moments" else arma.least_squares_errors
            gain = (1 - self.ma_.sum()) / (1 - self.ar_.sum())
            errors = np.append(
                formula(self._w, estimate, self.sigma2_) if names else [],
                gain * np.sqrt(self.sigma2_ / len(self._w)),
            )
        table = {"estimate": [*self._coefficients, self.mean_], "standard error": errors}
        return pd.DataFrame(table, index=[*names, "μ"])[: len(names) + structure.constant]

    def residuals(self) -> pd.Series:
        """Return the one-step errors over the training record (in-sample)."""
        record = self._compatible(None)
        return (record["flow"] - self._predict(record, 1)).rename("residual")

    def residual_checks(self) -> pd.Series:
        """Return p-values for the hypotheses that the residuals are uncorrelated, and normal."""
        residuals, used = self.residuals(), len(self._coefficients)
        n = residuals.count()
        r = acf(residuals, min(n - 1, max(used + 2, min(10, n // 4))))
        pairs = [
            (residuals + residuals.shift(lag)).count() for lag in r.index
        ]  # n − lag, if no gap
        statistic = n * (n + 2) * (r**2 * pairs / (n - r.index) ** 2).sum()
        latest = residuals.dropna()[-5000:]  # Shapiro and Wilk's p-value holds up to this length
        return pd.Series(
            {
                "Ljung-Box p": stats.chi2.sf(statistic, len(r) - used),
                "Shapiro-Wilk p": stats.shapiro(latest).pvalue if np.ptp(latest) else np.nan,
            }
        )

    def _fit(self, record: pd.DataFrame) -> None:
        structure = self._structure = self._checked_structure()
        flow = _trimmed(record)
        w = self._w = structure.differenced(flow)
        n, size = int(np.isfinite(w).sum()), sum(structure.counts) + structure.constant
        if n < size + 3:
            raise InputError(
                f"ARIMA{structure.order} needs {size + 3} values after differencing, and has {n}. "
                "Use a lower order or a longer record."
            )
        if n < len(w) and self.method != "exact":
            raise InputError(
                f"The training period has gaps, which method={self.method!r} cannot cross. "
                "Use method='exact', or a stretch without gaps."
            )
        if n < len(w) or any(structure.counts[2:]):
            # The filter scores the value after a gap too, although it has no difference.
            n = int(np.isfinite(flow[len(flow) - len(w) :]).sum())
            self._fit_by_filter(flow, n)
        else:
            self._fit_recursively()
        self.sigma2_ = self.sse_ / n
        if self.method == "exact":
            self.aic_ = -2 * self.loglik_ - n * np.log(TAU_E) + 2 * size
        else:
            self.aic_ = n * np.log(max(self.sigma2_, 1e-300)) + 2 * size
        parts = np.split(self._coefficients, np.cumsum(structure.counts)[:-1])
        self.ar_, self.ma_, self.seasonal_ar_, self.seasonal_ma_ = parts

    def _fit_recursively(self) -> None:
        (p, _, q), constant = self._structure.order, self._structure.constant
        if self.method == "moments":
            best = arma.moments(self._w, p, q, constant=constant)
        else:
            best = arma.least_squares(self._w, p, q, constant=constant, method=self.method)[0]
        summed = "conditional" if self.method == "conditional" else "unconditional"
        self.sse_ = arma.sum_of_squares(self._w - best.mean, best.ar, best.ma, summed)
        self._coefficients, self.mean_ = np.append(best.ar, best.ma), float(best.mean)
        if self.method == "exact":
            n, spread = len(self._w), arma.exact_terms(self._w - best.mean, best.ar, best.ma)[1]
            self.loglik_ = -(n * np.log(TAU_E * max(self.sse_ / n, 1e-300)) + spread) / 2

    def _fit_by_filter(self, flow: np.ndarray, n: int) -> None:
        structure, (p, _, q) = self._structure, self._structure.order
        centre, scale = np.nanmean(self._w) * structure.constant, np.nanstd(self._w) or 1.0
        filled = np.nan_to_num((self._w - centre) / scale)
        starts = arma.least_squares(filled, p, q, constant=False, method="conditional")[:3]
        values = (flow - self._baseline(flow, centre)) / scale
        loglik, found = maximise_likelihood(structure, values, starts)
        first = int(structure.constant)
        self.mean_ = float(centre + scale * found[:first].sum())
        self._coefficients = found[first:-1] * structure.signs
        self.sse_ = float(n * found[-1] * scale**2)
        self.loglik_ = float(loglik - n * np.log(scale))

    def _exact_errors(self) -> np.ndarray:
        flow, scale = _trimmed(self.record_), np.sqrt(self.sigma2_) or 1.0
        values = (flow - self._baseline(flow, self.mean_)) / scale
        *errors, of_mean = likelihood_errors(self._structure, self._coefficients, values)
        return np.append(errors, scale * of_mean)

    def _baseline(self, flow: np.ndarray, mean: float) -> np.ndarray:
        """Return the part of the flow that is not random."""
        baseline = mean * self._structure.drift(len(flow))
        known = flow[~np.isnan(flow)]
        # Differencing removes any level, but the filter starts best from one near zero.
        integrated = len(self._structure.differencing) > 1
        return baseline + known[0] if integrated and len(known) else baseline

    def _filter(self, record: pd.DataFrame, lead: int) -> tuple[np.ndarray, np.ndarray]:
        flow = record["flow"].to_numpy()
        baseline, scale = self._baseline(flow, self.mean_), np.sqrt(self.sigma2_) or 1.0
        forecast, variance = filtered_forecasts(
            self._structure, self._coefficients, (flow - baseline) / scale, lead
        )
        return baseline + scale * forecast, np.sqrt(self.sigma2_ * variance.clip(min=0))

    def _predict(self, record: pd.DataFrame, lead: int) -> pd.Series:
        return pd.Series(self._filter(record, lead)[0], index=record.index)

    def _interval(
        self, record: pd.DataFrame, forecast: pd.Series, lead: int, level: float
    ) -> tuple[pd.Series, pd.Series]:
        return normal_interval(forecast, self._filter(record, lead)[1], level)

    def _checked_structure(self) -> Structure:
        require_choice("method", self.method, METHODS)
        order = _whole_numbers("order", self.order, "(p, d, q)")
        seasonal: tuple[int, ...] = (0, 0, 0, 0)
        if self.seasonal_order is not None:
            seasonal = _whole_numbers("seasonal_order", self.seasonal_order, "(P, D, Q, period)")
            require_count("The seasonal period", seasonal[3], minimum=max(2, max(order[::2]) + 1))
            if self.method != "exact":
                raise InputError("A seasonal_order needs method='exact'.")
        constant = order[1] + seasonal[1] == 0 if self.constant is None else bool(self.constant)
        return Structure(order, seasonal, constant)

    def _details(self) -> dict[str, Any]:
        estimates = {
            name: f"{estimate:.4g} ± {error:.2g}"
            for name, estimate, error in self.coefficients().itertuples()
        }
        return {**estimates, "SSE": self.sse_, "AIC": self.aic_, **self.residual_checks()}


def _trimmed(record: pd.DataFrame) -> np.ndarray:
    flow = record["flow"].to_numpy()
    known = np.flatnonzero(~np.isnan(flow))
    return flow[known[0] : known[-1] + 1]


def _whole_numbers(name: str, values: Any, form: str) -> tuple[int, ...]:
    if np.shape(values) != (form.count(",") + 1,):
        raise InputError(f"{name} must be {form}, not {values!r}.")
    return tuple(require_count(f"Each part of {name}", value, minimum=0) for value in values)
