"""Membership functions, as log grades with their analytic derivatives.

Each shape takes values `x` of shape (functions, rows) and parameters of shape (functions, k):
the centre first, then the logarithms of the positive ones. No training step can therefore
make a width negative or put a triangle's corners out of order.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

# Straight-sided shapes fade exponentially below this grade, rather than stop at zero,
# so that a value outside every support still belongs to the nearest function.
TAIL = 1e-9

# Returns ∂ ln μ / ∂ parameter, as one (functions, rows) array for each parameter.
Derivatives = Callable[[], tuple[np.ndarray, ...]]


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

    def of(self, functions: np.ndarray) -> "Shape":
        """Return the shape of some of a system's functions. Ours all have the same."""
        return self

    @abstractmethod
    def evaluate(self, x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, Derivatives]:
        """Return ln μ, (functions, rows), and a function that reuses its terms for derivatives."""


class Gaussian(Shape):
    """μ = exp(−((x − centre) / sigma)² / 2)."""

    parameter_names = ("centre", "sigma")
    _start = ((1 / np.sqrt(2 * np.log(2)), True),)

    def evaluate(self, x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, Derivatives]:
        centre, sigma = _unpack(parameters)
        offset = x - centre
        by_centre = offset * sigma**-2
        by_sigma = by_centre * offset
        return -0.5 * by_sigma, lambda: (by_centre, by_sigma)


class Bell(Shape):
    """μ = 1 / (1 + |(x − centre) / width|^(2 slope))."""

    parameter_names = ("centre", "width", "slope")
    # A slope of 1 overlaps more than the customary 2, and trains to a lower error.
    _start = ((1.0, True), (1.0, False))

    def evaluate(self, x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, Derivatives]:
        centre, width, slope = _unpack(parameters)
        offset = x - centre
        offset += 1e-100  # keeps the logarithm finite at the very centre
        log_power = np.log(np.square(offset / width))
        log_power *= slope
        bounded = np.minimum(np.maximum(log_power, -300), 40)  # beyond, the 1 or the power is lost
        power = np.exp(bounded)
        total = 1 + power

        def derivatives() -> tuple[np.ndarray, ...]:
            complement = power / total  # 1 − μ
            by_width = 2 * slope * complement
            return by_width / offset, by_width, -complement * log_power

        return np.minimum(bounded - log_power, 0) - np.log(total), derivatives


class Trapezoidal(Shape):
    """μ = 1 within `plateau` of the centre, falling to 0 over `left` and `right` beyond it."""

    parameter_names: tuple[str, ...] = ("centre", "left", "right", "plateau")
    _start: tuple[tuple[float, bool], ...] = ((1.2, True), (1.2, True), (0.4, True))

    def evaluate(self, x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, Derivatives]:
        centre, left, right, *rest = _unpack(parameters)
        plateau, on_left = rest[0] if rest else 0.0, x < centre
        side = np.where(on_left, left, right)
        drop = np.maximum(np.abs(x - centre) - plateau, 0) / side
        ramp = 1 - drop

        def derivatives() -> tuple[np.ndarray, ...]:
            by_ramp = (drop > 0) / np.where(ramp > TAIL, ramp, 1)
            of_ramp = (
                np.where(on_left, -1, 1) / side,
                drop * on_left,
                drop * ~on_left,
                plateau / side,
            )
            return tuple(by_ramp * part for part in of_ramp[: parameters.shape[1]])

        return np.log(np.maximum(ramp, TAIL)) + np.minimum(ramp - TAIL, 0), derivatives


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
    return parameters[:, :1], *(
        np.exp(parameters[:, k : k + 1]) for k in range(1, parameters.shape[1])
    )
