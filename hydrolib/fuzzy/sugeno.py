"""The first-order Sugeno system that every neuro-fuzzy model here is built on.

Arrays hold one row of data per column, so that numpy's inner loops run along the long axis.
`regressors` is (inputs + 1, rows): the standardised inputs, then a row of ones.
`consequents` is (rules, inputs + 1), in the same order.

Equation numbers are those of Nayak et al. (2007). Safavi et al. (2017) have the same system as
their equations 8 to 11.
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

    @property
    def n_rules(self) -> int:
        return len(self.incidence)

    def moved(self, step: np.ndarray) -> "Premises":
        """Return these premises with a flat step added to their parameters."""
        parameters = self.parameters + step.reshape(self.parameters.shape)
        parameters[:, 1:] = parameters[:, 1:].clip(-LOG_LIMIT, LOG_LIMIT)
        return Premises(self.shape, parameters, self.inputs, self.incidence)

    def fire(self, regressors: np.ndarray) -> "Firing":
        """Grade the rows, and normalise the rules' firing strengths.

        They are normalised as logarithms: far from the data every product of grades
        underflows to zero, but their ratios stay exact.
        """
        log_grades, derivatives = self.shape.evaluate(regressors[self.inputs], self.parameters)
        logs = self.incidence @ log_grades  # the product of grades, equation 4
        logs -= logs.max(axis=0)
        strengths = np.exp(np.maximum(logs, FAINTEST))
        strengths /= strengths.sum(axis=0)  # equation 6
        return Firing(self, regressors, strengths, derivatives)

    def strengths(self, regressors: np.ndarray) -> np.ndarray:
        """Return the normalised firing strengths, (rules, rows), of inputs however far out."""
        return self.fire(regressors.clip(-FARTHEST, FARTHEST)).strengths


@dataclass(frozen=True)
class Firing:
    """The premises' response to some rows."""

    premises: Premises
    regressors: np.ndarray
    strengths: np.ndarray  # (rules, rows)
    derivatives: Derivatives

    def output(self, consequents: np.ndarray) -> np.ndarray:
        """Return the rules' lines, averaged by firing strength: equation 5."""
        return np.einsum("rn,rn->n", self.strengths, consequents @ self.regressors)

    def design(self) -> np.ndarray:
        """Return each rule's strength times each regressor: equation 18, transposed."""
        products = np.einsum("rn,in->rin", self.strengths, self.regressors)
        return products.reshape(-1, products.shape[-1])

    def design_times(self, values: np.ndarray) -> np.ndarray:
        """Return the design matrix times a value for each row, in the shape of the consequents."""
        return self.strengths @ (self.regressors * values).T

    def output_and_jacobian(self, consequents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the output and its derivatives, (premise parameters, rows): equation 16.

        With ŷ = Σ w̄ᵣ fᵣ, the derivative by a rule's log strength is w̄ᵣ (fᵣ − ŷ), and a
        function's log grade enters the log strength of each rule that uses it.
        """
        by_rule = consequents @ self.regressors  # fᵣ; changed in place, as it is large
        fitted = np.einsum("rn,rn->n", self.strengths, by_rule)
        by_rule -= fitted
        by_rule *= self.strengths
        by_grade = self.premises.incidence.T @ by_rule
        jacobian = np.empty((*self.premises.parameters.shape, len(fitted)))
        for k, derivative in enumerate(self.derivatives()):
            np.multiply(derivative, by_grade, out=jacobian[:, k])  # the chain rule
        return fitted, jacobian.reshape(-1, len(fitted))


def blocks(n_rows: int) -> Iterator[slice]:
    """Cut the rows into blocks, whose small arrays are about twice as fast to work with."""
    return (slice(start, start + BLOCK_ROWS) for start in range(0, n_rows, BLOCK_ROWS))


def with_ones(standardised: np.ndarray) -> np.ndarray:
    """Turn standardised inputs of shape (rows, inputs) into regressors."""
    return np.ascontiguousarray(np.vstack([standardised.T, np.ones(len(standardised))]))


def output(premises: Premises, consequents: np.ndarray, regressors: np.ndarray) -> np.ndarray:
    """Return the rules' outputs averaged by firing strength, (rows,)."""
    parts = []
    for rows in blocks(regressors.shape[1]):
        block = regressors[:, rows]
        blended_lines = consequents.T @ premises.strengths(block)
        parts.append((blended_lines * block).sum(axis=0))
    return np.concatenate(parts)
