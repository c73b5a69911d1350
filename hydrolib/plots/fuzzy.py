"""Plots of a fitted rule base."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse

from hydrolib.errors import require_choice
from hydrolib.fuzzy.clustering import Clusters
from hydrolib.plots import style


def memberships(model: Any, column: int | str = 0, *, ax: Axes | None = None) -> Axes:
    """Draw a Sugeno model's membership functions for one input, given by position or name."""
    names = list(model.memberships().index.unique("input"))
    require_choice("input", column, names if isinstance(column, str) else range(len(names)))
    position = names.index(column) if isinstance(column, str) else column
    ax = style.axes_or_new(ax)
    lowest, highest = model.input_range_[:, position]
    grades = model.grades(position, np.linspace(lowest, highest, 300))
    for number, (word, grade) in enumerate(grades.items()):
        ax.plot(grade, ("-", "--", "-.", ":")[number % 4], label=word)
    ax.set(xlabel=style.literal(names[position]), ylabel="Membership", ylim=(0, 1.3))
    ax.set_yticks([0, 0.5, 1])
    ax.legend(ncols=4, loc="upper center", frameon=False, fontsize=8, columnspacing=1)
    return ax


def clusters(data: np.ndarray, found: Clusters, *, ax: Axes | None = None) -> Axes:
    """Draw two columns of data, marked by cluster, with each cluster's two-sigma ellipse."""
    ax, nearest = style.axes_or_new(ax), found.memberships.argmax(axis=0)
    for k, centre in enumerate(found.centres):
        colour = style.COLOURS[k % 7]
        ax.plot(*data[nearest == k].T, style.MARKERS[k % 7], color=colour, ms=2.5, alpha=0.5)
        variances, axes = np.linalg.eigh(found.covariances[k])
        angle = np.degrees(np.arctan2(axes[1, 0], axes[0, 0]))
        width, height = 4 * np.sqrt(variances)
        ax.add_patch(Ellipse(centre, width, height, angle=angle, fill=False, color=colour))
    return ax
