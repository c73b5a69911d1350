"""The chaotic series on which ANFIS is tested and timed."""

import numpy as np


def mackey_glass_task() -> tuple[np.ndarray, np.ndarray]:
    """Return Jang's (1993) 1,000 rows: x(t−18), x(t−12), x(t−6), x(t) and the target x(t+6).

    The series solves dx/dt = 0.2 x(t−17) / (1 + x(t−17)¹⁰) − 0.1 x(t), with x(0) = 1.2 and
    x = 0 before, by fourth-order Runge-Kutta at a step of 0.1. t runs from 118 to 1117.
    """
    step, delay = 0.1, 170
    x = [0.0] * delay + [1.2]

    def slope(now: float, then: float) -> float:
        return 0.2 * then / (1 + then**10) - 0.1 * now

    for count in range(1, 11231):
        now, early, late = x[-1], x[-1 - delay], x[-delay]
        if count == delay:
            late = 0.0  # the jump to x(0) comes at the end of this step, not within it
        k1 = slope(now, early)
        k2 = slope(now + step * k1 / 2, (early + late) / 2)
        k3 = slope(now + step * k2 / 2, (early + late) / 2)
        k4 = slope(now + step * k3, late)
        x.append(now + step * (k1 + 2 * k2 + 2 * k3 + k4) / 6)
    series, t = np.array(x[delay::10]), np.arange(118, 1118)
    return np.column_stack([series[t - lag] for lag in (18, 12, 6, 0)]), series[t + 6]
