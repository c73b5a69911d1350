"""Made-up series with a known structure."""

from collections.abc import Callable

import numpy as np
import pandas as pd

WARM_UP = 100


def simulate(
    mean: Callable[[float, float], float], length: int, rng: np.random.Generator
) -> pd.Series:
    """Return Z(t) = mean(Z(t−1), Z(t−2)) + a standard normal shock."""
    z = [0.0, 0.0]
    for shock in rng.normal(size=WARM_UP + length):
        z.append(mean(z[-1], z[-2]) + shock)
    return pd.Series(z[-length:])


def linear_process(last: float, before: float) -> float:
    """The AR(2) of Puspitasari et al."""
    return 0.5 * last + 0.4 * before


def wavy_process(last: float, before: float) -> float:
    """A process whose dependence on the last value has more bends than two rules can follow."""
    return 1.5 * float(np.sin(2.5 * last)) + 0.4 * before
