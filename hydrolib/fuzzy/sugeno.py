"""The first-order Sugeno system that every neuro-fuzzy model here is built on.

Arrays hold one row of data per column, so that numpy's inner loops run along the long axis.
`regressors` is (inputs + 1, rows): the standardised inputs, then a row of ones.
`consequents` is (rules, inputs + 1), in the same order.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hydrolib.fuzzy.memberships import Derivatives, Shape

BLOCK_ROWS = 1024  # few enough that a block's design matrix stays in the processor's cache
FARTHEST = 1e6  # standard deviations; beyond this the premises see no difference
LOG_LIMIT = 9.0  # on the logarithm of a width or slope
FAINTEST = -150.0  # log strength; products of fainter ones are subnormal, which is very slow


@dataclass(frozen=True)
class Premises:
    """The if-parts of a rule base."""

    shape: Shape
    parameters: np.ndarray  # (functions, k)
    inputs: np.ndarray  # (functions,): the input that each function grades
    incidence: np.ndarray  # (rules, functions): 1 where the rule uses the function

    @classmethod
    def from_rules(
        cls, shape: Shape, parameters: np.ndarray, inputs: np.ndarray, rules: np.ndarray
    ) -> "Premises":
        """Build from a (rules, inputs) table that names each rule's function for each input."""
        incidence = np.zeros((len(rules), len(inputs)))
        np.put_along_axis(incidence, rules, 1.0, axis=1)
        return cls(shape, parameters, inputs, incidence)

    @property
    def n_rules(self) -> int:
        return len(self.incidence)

    def moved(self, step: np.ndarray) -> "Premises":
        """Return these premises with a flat step added to their parameters."""
        parameters = self.parameters + step.reshape(self.parameters.shape)
        parameters[:, 1:] = np.minimum(np.maximum(parameters[:, 1:], -LOG_LIMIT), LOG_LIMIT)
        return Premises(self.shape, parameters, self.inputs, self.incidence)

    def fire(self, regressors: np.ndarray) -> "Firing":
        """Grade a block of rows, and normalise the rules' firing strengths.

        They are normalised as logarithms: far from the data every product of grades
        underflows to zero, but their ratios stay exact.
        """
        log_grades, derivatives = self.shape.evaluate(regressors[self.inputs], self.parameters)
        logs = self.incidence @ log_grades
        logs -= logs.max(axis=0)
        strengths = np.exp(np.maximum(logs, FAINTEST, out=logs), out=logs)
        strengths *= 1 / strengths.sum(axis=0)
        return Firing(self, regressors, strengths, derivatives)

    def strengths(self, regressors: np.ndarray) -> np.ndarray:
        """Return the normalised firing strengths, (rules, rows), of inputs however far out."""
        return self.fire(regressors.clip(-FARTHEST, FARTHEST)).strengths


@dataclass(frozen=True)
class Firing:
    """The premises' response to one block of rows."""

    premises: Premises
    regressors: np.ndarray
    strengths: np.ndarray  # (rules, rows)
    derivatives: Derivatives

    def output_and_jacobian(self, consequents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the output and its derivatives, (premise parameters, rows).

        With ŷ = Σ w̄ᵣ fᵣ, the derivative by a rule's log strength is w̄ᵣ (fᵣ − ŷ), and a
        function's log grade enters the log strength of each rule that uses it.
        """
        by_rule = consequents @ self.regressors
        fitted = np.einsum("rn,rn->n", self.strengths, by_rule)
        by_rule -= fitted
        by_rule *= self.strengths
        by_grade = self.premises.incidence.T @ by_rule
        jacobian = np.empty((*self.premises.parameters.shape, len(fitted)))
        for position, derivative in enumerate(self.derivatives()):
            np.multiply(derivative, by_grade, out=jacobian[:, position])
        return fitted, jacobian.reshape(-1, len(fitted))


def blocks(n_rows: int) -> Iterator[slice]:
    """Cut the rows into blocks, so that memory does not grow with rules × rows."""
    return (slice(start, start + BLOCK_ROWS) for start in range(0, n_rows, BLOCK_ROWS))


def with_ones(standardised: np.ndarray) -> np.ndarray:
    """Turn standardised inputs of shape (rows, inputs) into regressors."""
    return np.ascontiguousarray(np.vstack([standardised.T, np.ones(len(standardised))]))


def output(premises: Premises, consequents: np.ndarray, regressors: np.ndarray) -> np.ndarray:
    """Return the rules' outputs averaged by firing strength, (rows,)."""
    parts = (regressors[:, rows] for rows in blocks(regressors.shape[1]))
    return np.concatenate(
        [((consequents.T @ premises.strengths(part)) * part).sum(axis=0) for part in parts]
    )
