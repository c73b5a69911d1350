"""Membership functions, as log grades with their analytic derivatives.

Each shape takes values `x` of shape (functions, rows) and parameters of shape (functions, k):
the centre first, then the logarithms of the positive ones. No training step can therefore
make a width negative or put a triangle's corners out of order.
"""

from collections.abc import Callable

import numpy as np

# Straight-sided shapes fade exponentially below this grade, rather than stop at zero,
# so that a value outside every support still belongs to the nearest function.
TAIL = 1e-9
HALF_WIDTH = np.sqrt(2 * np.log(2))  # of a Gaussian, in sigmas

# Returns ∂ ln μ / ∂ parameter, as one (functions, rows) array for each parameter.
Derivatives = Callable[[], tuple[np.ndarray, ...]]


class Shape:
    """A family of membership functions."""

    parameter_names: tuple[str, ...]

    def initial(self, centres: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
        """Return functions whose grade is one half at `half_widths` from the centres."""
        raise NotImplementedError

    def in_units(self, parameters: np.ndarray, mean: np.ndarray, scale: np.ndarray) -> np.ndarray:
        """Return the named parameters for inputs that are not standardised."""
        named = np.exp(parameters[:, 1:])
        for k, name in enumerate(self.parameter_names[1:]):
            if name != "slope":  # the others are lengths
                named[:, k] *= scale
        return np.column_stack([mean + scale * parameters[:, 0], named])

    def evaluate(self, x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, Derivatives]:
        """Return ln μ, (functions, rows), and a function that reuses its terms for derivatives."""
        raise NotImplementedError

    def as_matlab(self, number: int, named: np.ndarray) -> tuple[str, list[float]]:
        """Return MATLAB's kind and parameters for a function, from its row of `in_units`."""
        raise NotImplementedError


class Gaussian(Shape):
    """μ = exp(−((x − centre) / sigma)² / 2): equation 2 of Nayak et al. (2007)."""

    parameter_names = ("centre", "sigma")

    def initial(self, centres: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
        return np.column_stack([centres, np.log(half_widths / HALF_WIDTH)])

    def as_matlab(self, number: int, named: np.ndarray) -> tuple[str, list[float]]:
        centre, sigma = named
        return "gaussmf", [sigma, centre]

    def evaluate(self, x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, Derivatives]:
        centre, sigma = _unpack(parameters)
        offset = x - centre
        by_centre = offset * sigma**-2
        by_sigma = by_centre * offset
        return -0.5 * by_sigma, lambda: (by_centre, by_sigma)


class Bell(Shape):
    """μ = 1 / (1 + |(x − centre) / width|^(2 slope)): equation 7 of Safavi et al. (2017)."""

    parameter_names = ("centre", "width", "slope")

    def initial(self, centres: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
        # A slope of 1 overlaps more than the customary 2, and trains to a lower error.
        slopes = np.ones(len(centres))
        return np.column_stack([centres, np.log(half_widths), np.log(slopes)])

    def as_matlab(self, number: int, named: np.ndarray) -> tuple[str, list[float]]:
        centre, width, slope = named
        return "gbellmf", [width, slope, centre]

    def evaluate(self, x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, Derivatives]:
        centre, width, slope = _unpack(parameters)
        offset = x - centre + 1e-100  # keeps the logarithm finite at the very centre
        log_power = slope * np.log(np.square(offset / width))
        power = np.exp(log_power.clip(-300, 40))
        total = 1 + power
        # Where the power was cut short, the 1 is lost in rounding, and ln μ = −ln power.
        log_grade = -np.maximum(np.log(total), log_power)

        def derivatives() -> tuple[np.ndarray, ...]:
            complement = power / total  # 1 − μ
            by_width = 2 * slope * complement
            return by_width / offset, by_width, -complement * log_power

        return log_grade, derivatives


class Trapezoidal(Shape):
    """μ = 1 within `plateau` of the centre, falling to 0 over `left` and `right` beyond it."""

    parameter_names: tuple[str, ...] = ("centre", "left", "right", "plateau")

    def initial(self, centres: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
        side, plateau = np.log(1.2 * half_widths), np.log(0.4 * half_widths)
        return np.column_stack([centres, side, side, plateau])

    def as_matlab(self, number: int, named: np.ndarray) -> tuple[str, list[float]]:
        centre, left, right, plateau = named
        start, end = centre - plateau, centre + plateau
        return "trapmf", [start - left, start, end, end + right]

    def evaluate(self, x: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, Derivatives]:
        centre, left, right, *rest = _unpack(parameters)
        plateau = rest[0] if rest else 0.0  # a triangle has none
        on_left = x < centre
        side = np.where(on_left, left, right)
        drop = np.maximum(np.abs(x - centre) - plateau, 0) / side
        ramp = 1 - drop

        def derivatives() -> tuple[np.ndarray, ...]:
            by_ramp = np.where(drop > 0, 1 / np.where(ramp > TAIL, ramp, 1), 0)
            by_centre = by_ramp / np.where(on_left, -left, right)
            by_left = np.where(on_left, by_ramp * drop, 0)
            by_right = np.where(on_left, 0, by_ramp * drop)
            if rest:
                return by_centre, by_left, by_right, by_ramp * plateau / side
            return by_centre, by_left, by_right

        return np.log(np.maximum(ramp, TAIL)) + np.minimum(ramp - TAIL, 0), derivatives


class Triangular(Trapezoidal):
    """A trapezoid with no plateau."""

    parameter_names = ("centre", "left", "right")

    def initial(self, centres: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
        side = np.log(2 * half_widths)
        return np.column_stack([centres, side, side])

    def as_matlab(self, number: int, named: np.ndarray) -> tuple[str, list[float]]:
        centre, left, right = named
        return "trimf", [centre - left, centre, centre + right]


SHAPES: dict[str, Shape] = {
    "bell": Bell(),
    "gaussian": Gaussian(),
    "triangular": Triangular(),
    "trapezoidal": Trapezoidal(),
}


def _unpack(parameters: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the centre and each positive parameter as a column."""
    columns = parameters.T[:, :, None]  # each is (functions, 1), to broadcast along the rows
    return columns[0], *np.exp(columns[1:])
