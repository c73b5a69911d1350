"""Fuzzy clustering into ellipsoids (Gustafson and Kessel 1979)."""

from dataclasses import dataclass

import numpy as np

# Added to each covariance, in units of the data's variance. Dry days all have the same rain,
# so their cluster has no thickness and its covariance would have no inverse.
THICKNESS = 0.01
MOST_ITERATIONS = 60
TOLERANCE = 2e-3  # on the largest change of a membership


@dataclass(frozen=True)
class Clusters:
    centres: np.ndarray  # (clusters, columns)
    covariances: np.ndarray  # (clusters, columns, columns)
    memberships: np.ndarray  # (clusters, rows); each row's memberships sum to 1


def gustafson_kessel(data: np.ndarray, n_clusters: int, *, spherical: bool = False) -> Clusters:
    """Cluster standardised rows, with a fuzziness exponent of 2.

    Each cluster measures distance by its own covariance, scaled to unit volume, so it can
    stretch along a local linear relation. The start is not random: equal slices along the
    data's first principal axis. With `spherical`, distance is Euclidean: fuzzy c-means.
    """
    n_rows, n_columns = data.shape
    columns = np.ascontiguousarray(data.T)
    axis = np.linalg.eigh(columns @ data)[1][:, -1]
    ranks = (data @ axis * np.sign(axis.sum() or 1)).argsort(kind="stable").argsort()
    memberships = (ranks * n_clusters // n_rows == np.arange(n_clusters)[:, None]) + 1e-6
    # Moments and distances are both linear in these terms, so each is one matrix product.
    i, j = np.triu_indices(n_columns)
    terms = np.vstack([columns[i] * columns[j], columns, np.ones(n_rows)])
    covariances = np.empty((n_clusters, n_columns, n_columns))
    for _ in range(MOST_ITERATIONS):
        sums = memberships**2 @ terms.T
        products, centres = np.split(sums[:, :-1] / sums[:, -1:], [len(i)], axis=1)
        covariances[:, i, j] = covariances[:, j, i] = products - centres[:, i] * centres[:, j]
        covariances += THICKNESS * np.eye(n_columns)
        metrics = np.broadcast_to(np.eye(n_columns), covariances.shape)
        if not spherical:
            volumes = np.exp(np.linalg.slogdet(covariances)[1] / n_columns)
            metrics = volumes[:, None, None] * np.linalg.inv(covariances)
        pulled = np.einsum("kij,kj->ki", metrics, centres)
        quadratic = [
            metrics[:, i, j] * np.where(i == j, 1, 2),
            -2 * pulled,
            (pulled * centres).sum(1),
        ]
        closeness = 1 / np.maximum(np.column_stack(quadratic) @ terms, 1e-12)
        previous, memberships = memberships, closeness / closeness.sum(axis=0)
        if np.abs(memberships - previous).max() < TOLERANCE:
            break
    return Clusters(centres, covariances, memberships)
