# %% [markdown]
# # Fuzzy regression
#
# An [ARIMA model](method.ipynb) has exact coefficients, and blames its misses on chance. But with
# 33 years of the [Zayandehrud](../primer/rivers.ipynb), do we really know that this year's flow is
# 0.46 times last year's, plus a constant? [Tanaka et al. (1982)](#tanaka-1982) proposed to make the
# coefficients themselves vague: "about 0.8, give or take 0.5". The forecast is then a band. How
# narrow can that band be, and still hold every year that we have seen?

# %%
import cvxpy as cp
import numpy as np

import hydrolib as hl
from hydrolib import plots
from hydrolib_book import number, show

# %% [markdown]
# ## Triangular numbers
#
# A *triangular fuzzy number* has a centre $c$, where its [membership](#term-fuzzy-set) is 1. The
# membership falls to 0 over a *spread* $s$ to the left, and over $k s$ to the right. The *skew* $k$
# is 1 for a symmetric triangle. The whole base is the **support**. The **h-cut** is the part where
# the membership is at least $h$: from $c - (1-h)s$ to $c + (1-h)ks$ (@figure:triangles).

# %%
axes = plots.panels(1, 2, sharey=True, height=2.4)
for ax, k, right in zip(axes, (1, 2), ("c + s", "c + ks"), strict=True):
    ax.plot([-1, 0, k], [0, 1, 0])
    ax.plot([-0.6, 0.6 * k], [0.4, 0.4], lw=3)
    ax.text(0.2 * (k - 1), 0.27, "h-cut", ha="center")
    ax.set_xticks([-1, 0, k], ["c − s", "c", right])
    ax.set_yticks([0, 0.4, 1], ["0", "h", "1"])
    ax.set_title("Symmetric" if k == 1 else "Skewed")
axes[0].set_ylabel("Membership")
show.figure(
    "triangles",
    axes,
    "Two fuzzy coefficients.",
    alt="A symmetric and a skewed triangle, each crossed by a bar at height h.",
)

# %% [markdown]
# Multiply such a number by a positive $x$, and its centre and spreads are multiplied by $x$. Add
# two, and their centres and spreads add. So a regression with triangular coefficients gives a
# triangle.
#
# ## The smallest case
#
# Take one symmetric coefficient, no intercept, and $h = 0$. With $x$ for last year's flow, this
# year's flow $y$ must lie in the support:
#
# $$ (c - s)\,x \le y \le (c + s)\,x . $$
#
# The first four years of the record are 60.89, 47.28, 26.58 and 32.14 m³/s. They give three ratios
# $y/x$: 0.776, 0.562 and 1.209. Each ratio must lie between $c - s$ and $c + s$. That makes six
# conditions on two unknowns, and each condition is one side of a straight line.

# %%
record = hl.load_record("zayandehrud")
flow = record["flow"].to_numpy()
ratios, c = flow[1:4] / flow[:3], np.linspace(0.3, 1.5, 241)
ax = plots.panels(height=3.2)
for ratio in ratios:
    ax.plot(c, abs(c - ratio), lw=1, label=f"y/x = {ratio:.3f}")
ax.fill_between(
    c, abs(c[:, None] - ratios).max(axis=1), 1, alpha=0.2, lw=0, label="Feasible"
)
corner = (ratios.max() + ratios.min()) / 2, np.ptp(ratios) / 2
ax.plot(*corner, "*", color="#222222", ms=13, label="Best")
ax.set(xlabel="Centre c", ylabel="Spread s", xlim=(0.3, 1.5), ylim=(0, 0.8))
plots.legend_above(ax)
show.figure(
    "feasible",
    ax,
    "Each year allows the points above its V. We want the lowest point that all three allow.",
    alt="Three V-shaped lines, a shaded wedge above them all, and a star at its lowest corner.",
)

# %% [markdown]
# The shaded part of @figure:feasible is the *feasible region*, where all the conditions hold. The
# narrowest band is at its lowest corner: $c = (0.562 + 1.209)/2 = 0.886$ and
# $s = (1.209 - 0.562)/2 = 0.323$.
#
# Notice that the ratio 0.776 plays no part. **Only the extreme years decide the fit.**
#
# A problem of this kind, with a linear aim and linear conditions, is a **linear programme**. Its
# best point is always at a corner, and a solver finds that corner for any number of unknowns.
#
# ## The whole programme
#
# Now give each input $x_j$ a coefficient with centre $c_j$, spread $s_j$ and skew $k_j$. The
# intercept is the coefficient of $x_0 = 1$. For positive inputs, year $t$ has a triangle with the
# centre $C_t$, and the spreads $L_t$ to the left and $U_t$ to the right:
#
# $$ C_t = \sum_j c_j x_{tj}, \qquad L_t = \sum_j s_j x_{tj}, \qquad U_t =
# \sum_j k_j s_j x_{tj} . $$
#
# We choose $h$ and the skews beforehand. Then we ask for the least total width that keeps every
# year inside its h-cut:
#
# $$ \min_{c,\; s \ge 0}\; \sum_t (L_t + U_t) \quad \text{subject to} \quad
# C_t - (1-h) L_t \;\le\; y_t \;\le\; C_t + (1-h) U_t . $$
#
# The package cvxpy lets us write this nearly as it stands. We use all 32 pairs of years, with an
# intercept and last year's flow in m³/s, symmetric triangles and $h = 0$.

# %%
X, y = np.column_stack([np.ones(32), flow[:-1]]), flow[1:]


def fuzzy_fit(h: float, k: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    c, s = cp.Variable(2), cp.Variable(2, nonneg=True)
    C, L, U = X @ c, X @ s, k * X @ s
    inside = [C - (1 - h) * L <= y, y <= C + (1 - h) * U]
    cp.Problem(cp.Minimize(cp.sum(L + U)), inside).solve()
    return c.value, s.value


centres, spreads = fuzzy_fit(h=0)
print("Centres:", centres.round(3), " Spreads:", spreads.round(3))

# %% [markdown]
# So this year's flow is about 8.5, give or take 2.9, plus about 0.82, give or take 0.5, times last
# year's. The slope is not the 0.46 of least squares: it lies midway between those of the band's two
# edges. The library agrees, with skew and at other levels too.

# %%
for h, k in [(0, 1), (0.5, 1), (0.7, 1.5)]:
    library = hl.FuzzyRegression(h, skew=k).fit(X[:, 1:], y)
    np.testing.assert_allclose(
        fuzzy_fit(h, k), [library.centers_, library.spreads_], rtol=1e-4
    )

# %% [markdown]
# A negative input mirrors its coefficient, so the library then uses $|x|$ and swaps the two
# spreads. [Parviz et al.](#parviz) omit these absolute values in their equations 20 and 21, and
# their equations 23 and 24 have slips of sign. Their skewed programme, equation 22, also counts the
# intercept's spread once in all, and not once for each year. `intercept_once=True` does that. It
# makes the intercept's spread cheap, so on this river the band gets a constant width.
#
# ## From a triangle to one number
#
# To score the model, we must reduce each triangle to a number. This is called *defuzzification*.
# The paper takes the *centroid*, the point on which the triangle would balance. It is the mean of
# the three corners:
#
# $$ \hat y = \frac{(C - L) + C + (C + U)}{3} = C + \frac{U - L}{3} . $$
#
# For a symmetric triangle this is just $C$.
#
# ## What h does
#
# Look at the conditions again. They hold $h$ only in the product $(1-h)s$. So if $c$ and $s$ are
# best at $h = 0$, then $c$ and $s/(1-h)$ are best at any other $h$. The centres stay where they
# are, and so does the h-cut. Try it in @figure:level.


# %%
def drawn(h: float, k: float) -> tuple:
    (c, s), ends = fuzzy_fit(h, k), np.array([[1, X[:, 1].min()], [1, X[:, 1].max()]])
    ax = plots.panels(height=3.3)
    for share, label, shade in ((1, "Support", 0.12), (1 - h, "h-cut", 0.25)):
        band = ends @ (c - share * s), ends @ (c + share * k * s)
        ax.fill_between(ends[:, 1], *band, color="C0", alpha=shade, lw=0, label=label)
    centroid = c + (k - 1) * s / 3
    ax.plot(ends[:, 1], ends @ c, "--", label="Centre")
    ax.plot(ends[:, 1], ends @ centroid, color="C1", label="Centroid")
    ax.plot(X[:, 1], y, "o", color="#222222", label="Years")
    ax.set(
        xlabel="Last year's flow (m³/s)",
        ylabel="This year's flow (m³/s)",
        ylim=(-40, 150),
    )
    plots.legend_above(ax)
    rmse, width = np.sqrt(np.mean((X @ centroid - y) ** 2)), np.mean((1 + k) * X @ s)
    return (
        ax,
        f"The support is {number(width)} m³/s wide, and the in-sample RMSE is {number(rmse)}.",
    )


show.knob(
    "level",
    "h",
    [0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8],
    lambda h: drawn(h, 1),
    "Raising h widens the support, and moves nothing else.",
    alt="A scatter of annual flows inside two nested wedges.",
    start=3,
)

# %% [markdown]
# With symmetric triangles, **no value of $h$ can change the forecast**, or its error. What $h$ sets
# is a margin of safety around the years that we have seen. So choose it by how often the support
# holds years that the fit has not seen. The band has no probability attached, and only such a test
# can give it one.
#
# ## What the skew does
#
# The extreme years fix the two edges of the h-cut, whatever the skew. The skew only decides where
# the centre sits between them. With $k = 2$ it sits a third of the way up from the lower edge.
# Floods lie further above the usual flow than droughts lie below it, so this can bring the centre
# closer to the usual year. Try it in @figure:skew, which has $h = 0$.

# %%
show.knob(
    "skew",
    "Skew k",
    [0.5, 1, 1.5, 2, 3, 5, 10],
    lambda k: drawn(0, k),
    "The skew moves the centre and the centroid within a band that stays the same.",
    alt="A scatter of annual flows inside a wedge, with two lines.",
    start=3,
)

# %% [markdown]
# With skew, $h$ does move the centroid, because it stretches the longer side more. Above $h = 1/3$,
# the centroid passes the middle of the band.
#
# ## What to take away
#
# - Fuzzy regression finds the narrowest band that holds every point, by a linear programme.
# - Its centre runs between the extreme years, and not through the typical ones. One bad value can
#   move it far.
# - The level $h$ scales the spreads by $1/(1-h)$. It cannot improve a symmetric forecast.
#
# The paper's two records, the Aji Chay at Vanyar and the Nahand, are not public. The
# [Zayandehrud](study-zayandehrud.ipynb), an Iranian record as long as Vanyar's, and the
# [Nile](study-nile.ipynb) stand in.
