"""Membership functions, as log grades with their analytic derivatives.

Each shape takes values `x` of shape (functions, rows) and parameters of shape (functions, k):
the centre first, then the logarithms of the positive ones. No training step can therefore
make a width negative or put a triangle's corners out of order.
"""

from abc import ABC, abstractmethod

import numpy as np

# Straight-sided shapes fade exponentially below this grade, rather than stop at zero,
# so that a value outside every support still belongs to the nearest function.
TAIL = 1e-9


class Shape(ABC):
    """A family of membership functions."""

    parameter_names: tuple[str, ...]
    # Starting values of the positive parameters: multiples of the half-width where True.
    _start: tuple[tuple[float, bool], ...]

    def initial(self, centres: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
        """Return functions whose grade is one half at `half_widths` from the centres."""
        positive = [
            value * (half_widths if is_width else np.ones_like(half_widths))
            for value, is_width in self._start
        ]
        return np.column_stack([centres, *np.log(positive)])

    def in_units(self, parameters: np.ndarray, mean: np.ndarray, scale: np.ndarray) -> np.ndarray:
        """Return the named parameters for inputs that are not standardised."""
        centres, *positive = (column[:, 0] for column in _unpack(parameters))
        scaled = [
            column * scale if is_width else column
            for column, (_, is_width) in zip(positive, self._start, strict=True)
        ]
        return np.column_stack([mean + scale * centres, *scaled])

    @abstractmethod
    def log_grade(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """Return ln μ, of shape (functions, rows)."""

    @abstractmethod
    def derivatives(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """Return ∂ ln μ / ∂ parameter, of shape (functions, k, rows)."""


class Gaussian(Shape):
    """μ = exp(−((x − centre) / sigma)² / 2)."""

    parameter_names = ("centre", "sigma")
    _start = ((1 / np.sqrt(2 * np.log(2)), True),)

    def log_grade(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        centre, sigma = _unpack(parameters)
        return (x - centre) ** 2 * (-0.5 / sigma**2)

    def derivatives(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        centre, sigma = _unpack(parameters)
        offset = x - centre
        by_centre = offset / sigma**2
        return np.stack([by_centre, by_centre * offset], axis=1)


class Bell(Shape):
    """μ = 1 / (1 + |(x − centre) / width|^(2 slope))."""

    parameter_names = ("centre", "width", "slope")
    # A slope of 1 overlaps more than the customary 2, and trains to a lower error.
    _start = ((1.0, True), (1.0, False))

    def log_grade(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        _, _, log_power = self._terms(x, parameters)
        return -np.maximum(log_power, 0) - np.log1p(np.exp(-np.abs(log_power)))

    def derivatives(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        offset, exponent, log_power = self._terms(x, parameters)
        complement = 0.5 + 0.5 * np.tanh(0.5 * log_power)  # 1 − μ, without overflow
        by_width = exponent * complement
        return np.stack([by_width / offset, by_width, -complement * log_power], axis=1)

    @staticmethod
    def _terms(x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, ...]:
        centre, width, slope = _unpack(parameters)
        offset = x - centre
        offset[offset == 0] = 1e-100  # keeps the logarithm finite at the very centre
        return offset, 2 * slope, 2 * slope * np.log(np.abs(offset) / width)


class Trapezoidal(Shape):
    """μ = 1 within `plateau` of the centre, falling to 0 over `left` and `right` beyond it."""

    parameter_names: tuple[str, ...] = ("centre", "left", "right", "plateau")
    _start: tuple[tuple[float, bool], ...] = ((1.2, True), (1.2, True), (0.4, True))

    def log_grade(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        ramp = 1 - self._terms(x, parameters)[0]
        return np.log(np.maximum(ramp, TAIL)) + np.minimum(ramp - TAIL, 0)

    def derivatives(self, x: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        drop, on_left, side, plateau = self._terms(x, parameters)
        by_ramp = (drop > 0) / np.where(1 - drop > TAIL, 1 - drop, 1)
        columns = [np.where(on_left, -1, 1) / side, drop * on_left, drop * ~on_left, plateau / side]
        return np.stack(columns[: parameters.shape[1]], axis=1) * by_ramp[:, None]

    @staticmethod
    def _terms(x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, ...]:
        centre, left, right, *rest = _unpack(parameters)
        plateau = rest[0] if rest else np.zeros_like(centre)
        on_left = x < centre
        side = np.where(on_left, left, right)
        return np.maximum(np.abs(x - centre) - plateau, 0) / side, on_left, side, plateau


class Triangular(Trapezoidal):
    """A trapezoid with no plateau."""

    parameter_names = ("centre", "left", "right")
    _start = ((2.0, True), (2.0, True))


SHAPES: dict[str, Shape] = {
    "bell": Bell(),
    "gaussian": Gaussian(),
    "triangular": Triangular(),
    "trapezoidal": Trapezoidal(),
}


def _unpack(parameters: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the centre and each positive parameter as a column."""
    columns = parameters.T[:, :, None]
    return columns[0], *np.exp(columns[1:])
