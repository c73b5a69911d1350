"""Ways to train a Sugeno system. Each returns the best state that it met.

The loss is SSE + ridge × the lines' squared departures + anchor × the premises' squared drift.
"""

from dataclasses import dataclass

import numpy as np

from hydrolib.fuzzy.consequents import LeastSquares, Solution
from hydrolib.fuzzy.sugeno import Premises


@dataclass(frozen=True)
class Trained:
    """Premises with the consequents that belong to them, and the SSE of each epoch."""

    premises: Premises
    consequents: np.ndarray
    history: list[float]  # from the untrained state to the returned one


class Adam:
    """The step rule of Kingma and Ba (2015), which gives each parameter its own step size."""

    def __init__(self, learning_rate: float) -> None:
        self.learning_rate = learning_rate
        self.count = 0
        self.mean: np.ndarray | float = 0.0
        self.square: np.ndarray | float = 0.0

    def step(self, descent: np.ndarray) -> np.ndarray:
        self.count += 1
        self.mean = 0.9 * self.mean + 0.1 * descent
        self.square = 0.99 * self.square + 0.01 * descent**2
        # Both averages start from zero, so the early ones are scaled up.
        mean = self.mean / (1 - 0.9**self.count)
        square = self.square / (1 - 0.99**self.count)
        return self.learning_rate * mean / (np.sqrt(square) + 1e-10)


def hybrid(
    data: LeastSquares, start: Premises, ridge: float, anchor: float, epochs: int, rate: float
) -> Trained:
    """Alternate a gradient step on the premises with least squares for the consequents."""
    adam, drift = Adam(rate), np.zeros(start.parameters.size)
    best = current = data.solve(start, ridge)
    history, best_epoch, lowest = [current.sse], 0, current.loss
    for epoch in range(1, epochs + 1):
        step = adam.step(data.descent(current) - anchor * drift)
        current = data.solve(current.premises.moved(step), ridge)
        drift = (current.premises.parameters - start.parameters).ravel()
        history.append(current.sse)
        loss = current.loss + anchor * drift @ drift
        if loss < lowest:
            best, best_epoch, lowest = current, epoch, loss
    return Trained(best.premises, best.consequents, history[: best_epoch + 1])


def backpropagation(
    data: LeastSquares, start: Premises, ridge: float, anchor: float, epochs: int, rate: float
) -> Trained:
    """Take gradient steps on all parameters, with every rule starting as the regression line."""
    premise_adam, consequent_adam = Adam(rate), Adam(rate)
    premises, consequents = start, np.tile(data.line, (start.n_rules, 1))
    history: list[float] = []
    best, lowest = Trained(premises, consequents, history), np.inf
    for _ in range(epochs + 1):
        sse, by_premise, by_consequent = full_descent(data, premises, consequents)
        departures = consequents - consequents.mean(axis=0)
        drift = (premises.parameters - start.parameters).ravel()
        history.append(sse)
        loss = sse + ridge * (departures**2).sum() + anchor * drift @ drift
        if loss < lowest:
            best, lowest = Trained(premises, consequents, history.copy()), loss
        premises = premises.moved(premise_adam.step(by_premise - anchor * drift))
        consequents = consequents + consequent_adam.step(by_consequent - ridge * departures)
    return best


def full_descent(
    data: LeastSquares, premises: Premises, consequents: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the SSE, and −½ its gradient by the premises and by the consequents."""
    firing = premises.fire(data.regressors)
    fitted, jacobian = firing.output_and_jacobian(consequents)
    residual = data.target - fitted
    return float(residual @ residual), jacobian @ residual, firing.design_times(residual)


def levenberg_marquardt(
    data: LeastSquares,
    premises: Premises,
    ridge: float,
    anchor: float,
    epochs: int,
    *,
    relative: bool = False,
    tolerance: float = 1e-6,
) -> Trained:
    """Take damped Gauss-Newton steps on the premises, each with its own least squares.

    With `relative`, ridge and anchor are multiples of the current SSE, so they fade on clean data.
    Training ends early when a step lowers the loss by less than the share `tolerance`.
    """

    def drift(solution: Solution) -> np.ndarray:
        return (solution.premises.parameters - premises.parameters).ravel()

    def loss(solution: Solution, unit: float) -> float:
        penalty = ridge * solution.departure + anchor * float((drift(solution) ** 2).sum())
        return solution.sse + unit * penalty

    current = data.solve(premises, ridge * (data.linear_sse if relative else 1.0))
    history, damping = [current.sse], 0.1
    identity = np.eye(premises.parameters.size)
    for _ in range(epochs):
        unit = current.sse if relative else 1.0  # what ridge and anchor are multiples of
        descent, curvature = data.gauss_newton(current)
        descent -= unit * anchor * drift(current)
        before = loss(current, unit)
        while damping < 1e6:
            # Damping in proportion to the loss means the same at any noise level.
            diagonal = unit * anchor + damping * before + 1e-12 * data.n_rows
            step = np.linalg.solve(curvature + diagonal * identity, descent)  # Nayak et al., eq. 17
            trial = data.solve(current.premises.moved(step), unit * ridge)
            if loss(trial, unit) < before:
                current, damping = trial, damping / 3
                history.append(current.sse)
                break
            damping *= 5
        if before - loss(current, unit) <= tolerance * before:
            break
    return Trained(current.premises, current.consequents, history)
