"""ARIMA in statsmodels' state-space form: forecasts, and the likelihood with gaps or seasons."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.signal import lfilter

from hydrolib.forecasters.arima.arma import Estimate
from hydrolib_io.errors import InputError


@dataclass(frozen=True)
class Structure:
    """The orders of an ARIMA model."""

    order: tuple[int, ...]
    seasonal: tuple[int, ...]  # (P, D, Q, period)
    constant: bool

    @property
    def differencing(self) -> np.ndarray:
        """The polynomial (1 − B)ᵈ (1 − Bˢ)ᴰ."""
        result = np.ones(1)
        for lag in [1] * self.order[1] + [self.seasonal[3]] * self.seasonal[1]:
            result = np.convolve(result, [1, *[0] * (lag - 1), -1])
        return result

    @property
    def counts(self) -> list[int]:
        """The numbers of AR, MA, seasonal AR and seasonal MA coefficients."""
        return [*self.order[::2], *self.seasonal[:3:2]]

    @property
    def signs(self) -> np.ndarray:
        """What turns Box and Jenkins's coefficients into statsmodels', and back."""
        return np.repeat([1, -1, 1, -1], self.counts)

    def differenced(self, values: np.ndarray) -> np.ndarray:
        for lag in [1] * self.order[1] + [self.seasonal[3]] * self.seasonal[1]:
            values = values[lag:] - values[:-lag]
        return values

    def drift(self, length: int) -> np.ndarray:
        """Return a series whose differences are all one."""
        return lfilter([1.0], self.differencing, np.ones(length))

    def model(self, values: np.ndarray, **options: Any) -> Any:
        from statsmodels.tsa.statespace.sarimax import SARIMAX

        return SARIMAX(values, order=self.order, seasonal_order=self.seasonal, **options)

    def likelihood(self, values: np.ndarray) -> Any:
        """Return the model to be fitted. The mean, if any, is its first parameter."""
        exog = self.drift(len(values)) if self.constant else None
        return self.model(values, exog=exog, simple_differencing=not np.isnan(values).any())


def maximise_likelihood(
    structure: Structure, values: np.ndarray, starts: list[Estimate]
) -> tuple[float, np.ndarray]:
    """Return the greatest log-likelihood over the starts, and statsmodels' parameters there.

    From its own start alone, statsmodels can stop at a poor optimum or fail outright.
    """
    seasonal = np.zeros(sum(structure.counts[2:]))
    guesses = [
        np.concatenate([[s.mean] * structure.constant, s.ar, -s.ma, seasonal, [0.7]])
        for s in starts
    ]
    fits = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a start that goes badly simply loses
        for guess in [None, *guesses]:
            try:
                model = structure.likelihood(values)
                found = model.fit(guess, disp=False, maxiter=200, return_params=True)
                fits.append((model.loglike(found), found))
            except (np.linalg.LinAlgError, ValueError, IndexError):
                continue
        # At the very edge of stationarity the filter can break down, and report a likelihood of 0.
        fits = [fit for fit in fits if np.isfinite(fit[0]) and fit[0] != 0]
        if not fits:
            raise InputError("The likelihood could not be maximised. Try a lower order.")
        return max(fits, key=lambda fit: fit[0])


def likelihood_errors(
    structure: Structure, coefficients: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """Return the standard errors of the coefficients and the mean, for standardised values."""
    first = int(structure.constant)
    parameters = [*[0.0] * first, *coefficients * structure.signs, 1.0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # at the edge of invertibility they are simply large
        errors = structure.likelihood(values).filter(parameters, cov_type="opg").bse
    return np.append(errors[first:-1], errors[:first].sum())


def filtered_forecasts(
    structure: Structure, coefficients: np.ndarray, values: np.ndarray, lead: int
) -> tuple[np.ndarray, np.ndarray]:
    """Forecast each of the zero-mean values from `lead` steps before.

    Return the forecasts, and their error variances for shocks of unit variance.
    """
    result = structure.model(values).filter([*coefficients * structure.signs, 1.0], return_ssm=True)
    loading, transition = result.design[0, :, 0], result.transition[:, :, 0]
    added = 0.0
    for _ in range(lead - 1):
        added += float(loading @ result.selection[:, 0, 0]) ** 2
        loading = loading @ transition
    forecast = loading @ result.predicted_state
    variance = np.einsum("i,ijt,j->t", loading, result.predicted_state_cov, loading)
    if len(structure.differencing) > 1:
        vague = np.cumsum(np.append(0, ~np.isnan(values))) < len(structure.differencing) - 1
        forecast[vague] = np.nan
    blank = np.full(lead - 1, np.nan)
    return np.append(blank, forecast)[: len(values)], np.append(blank, variance + added)[
        : len(values)
    ]
