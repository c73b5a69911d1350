"""A Sugeno system written straight from the textbook formulas, to hold the fast one to."""

import numpy as np


def grade(kind, x, centre, *rest):
    if kind == "gaussian":
        return np.exp(-0.5 * ((x - centre) / rest[0]) ** 2)
    if kind == "bell":
        return 1 / (1 + np.abs((x - centre) / rest[0]) ** (2 * rest[1]))
    left, right, plateau = (*rest, 0)[:3]
    corners = centre + np.array([-plateau - left, -plateau, plateau, plateau + right])
    return np.interp(x, corners, [0, 1, 1, 0])


def strengths(model, X):
    """Return (rows, rules), from the parameters that the model shows its users."""
    kind, functions = getattr(model, "membership", "gaussian"), model.memberships().to_numpy()
    products = np.ones((len(X), model.n_rules_))
    for rule, used in enumerate(model.premises_.incidence):
        for column, parameters in enumerate(functions[used > 0]):
            products[:, rule] *= grade(kind, X[:, column], *parameters)
    return products / products.sum(axis=1, keepdims=True)


def predict(model, X):
    lines = model.consequents_[:, 0] + X @ model.consequents_[:, 1:].T
    return (strengths(model, X) * lines).sum(axis=1)


def refit(model, X, y):
    """Return the fitted values of a ridge toward a free shared line, by one dense solve."""
    inputs = np.column_stack([(X - X.mean(axis=0)) / X.std(axis=0), np.ones(len(X))])
    own = np.hstack([share[:, None] * inputs for share in strengths(model, X).T])
    design = np.hstack([inputs, own])
    penalty = np.sqrt(model.ridge_ * len(X)) * np.eye(design.shape[1])[inputs.shape[1] :]
    solved = np.linalg.lstsq(np.vstack([design, penalty]), np.append(y, np.zeros(len(penalty))))
    return design @ solved[0]
