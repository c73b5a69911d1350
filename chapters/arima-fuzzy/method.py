# %% [markdown]
# # Box-Jenkins models and fuzzy regression
#
# A reservoir's planners want next year's inflow, from perhaps thirty annual values. Parviz, Kholghi
# and Fakherifard compare two answers. An ARIMA model treats what it cannot explain as chance. Fuzzy
# regression treats it as vagueness in the coefficients themselves. Which forecasts better?
#
# The paper is in Persian. It uses two tributaries of Lake Urmia in north-west Iran: the Aji Chay at
# Vanyar (33 years) and the Nahand (20 years). It fits ARIMA(1,1,1) in three ways, and fuzzy
# regressions on one and two earlier years. It concludes that back-forecasting is the best way to
# fit ARIMA, that symmetric fuzzy numbers beat skewed ones, and that fuzzy regression beats ARIMA.
#
# **Aims.** After this chapter you can
#
# - identify, estimate and check an ARIMA model, and say what back-forecasting adds;
# - write fuzzy regression as a linear programme;
# - say what its level $h$ controls, and what it cannot.

# %%
import numpy as np
import pandas as pd
from scipy.signal import lfilter

import hydrolib as hl
from hydrolib import plots
from hydrolib.book import show

# %% [markdown]
# ## ARIMA
#
# Difference the flow $d$ times to remove any wandering of its level, and call the result $w_t$. In
# an ARIMA($p, d, q$) model, $w_t$ depends on its own past and on past shocks:
#
# $$ w_t = \phi_1 w_{t-1} + \dots + \phi_p w_{t-p}
# + \varepsilon_t - \theta_1 \varepsilon_{t-1} - \dots - \theta_q \varepsilon_{t-q} . $$
#
# The minus signs are Box and Jenkins's; statsmodels reports $-\theta$. The model is *stationary* if
# a shock's effect dies away, and *invertible* if the shocks can be recovered from the past.

# %%
steps = [
    "Plot the series, and difference it until it is stationary",
    "Identify p and q from the correlograms and the AIC",
    "Estimate the coefficients",
    "Check that the residuals are noise",
    "Forecast",
]
show.figure(
    "loop",
    plots.flowchart(steps, loop=(3, 1, "they are not")),
    "The Box-Jenkins loop.",
    alt="A flow chart: " + "; ".join(steps),
)

# %% [markdown]
# ## Four ways to estimate it
#
# **Moments.** Choose the coefficients that give the sample's first autocorrelations. For $p = q =
# 1$,
#
# $$ \rho_1 = \frac{(\phi - \theta)(1 - \phi\theta)}{1 + \theta^2 - 2\phi\theta},
# \qquad \rho_2 = \phi\,\rho_1 . $$
#
# These can lack a valid root. With $\phi = 0$, for one, no $\theta$ gives $|\rho_1| > 0.5$.
#
# **Conditional least squares.** Solve the model for
# $\varepsilon_t = w_t - \phi w_{t-1} + \theta \varepsilon_{t-1}$, and minimise
# $\sum \varepsilon_t^2$. The first step needs $w_0$ and $\varepsilon_0$, which are set to zero.
#
# **Unconditional least squares.** A stationary series looks the same run backward, so the model can
# forecast the values *before* the record. Start the recursion from these *back-forecasts*. The sum
# of squares is then $\mathbf w^\top \Sigma^{-1} \mathbf w$, where $\sigma^2 \Sigma$ is the
# covariance of the series.
#
# **Exact likelihood** adds the term $\ln \det \Sigma$. It is today's default, and can cross gaps.
#
# The start matters when $\theta$ is near 1, because its error fades only as $\theta^t$.

# %%
nile = hl.load_record("nile")
fits = {
    method: hl.ARIMA((1, 1, 1), method=method).fit(nile) for method in hl.ARIMA.METHODS
}

w = np.diff(nile["flow"])
(phi,), (theta,) = fits["unconditional"].ar_, fits["unconditional"].ma_
backward = lfilter([1, -phi], [1, -theta], w[::-1])
earlier = (phi * w[0] - theta * backward[-1]) * phi ** np.arange(20)[::-1]
from_zero, from_earlier = (
    lfilter([1, -phi], [1, -theta], v) for v in (w, [*earlier, *w])
)
start_up = from_zero - from_earlier[20:]

# %%
estimates = pd.DataFrame(
    {m: fit.coefficients()["estimate"] for m, fit in fits.items()}
).T
estimates["standard error of θ1"] = [f.coefficients().iloc[1, 1] for f in fits.values()]
show.table("estimates", estimates, "ARIMA(1,1,1) for the Nile, 1871-1970.", decimals=3)
ax = plots.panels(height=2.4)
ax.plot(nile.index.year[1:], start_up)
ax.set(xlabel="Year", ylabel="Difference (10⁸ m³)")
show.figure(
    "start-up",
    ax,
    "Shocks from a zero start, minus those from back-forecasts. A short record is all start.",
    alt="A curve that decays to zero over about thirty years.",
)

# %% [markdown]
# ## Fuzzy regression
#
# A triangular fuzzy number has a centre $c$, where its membership is 1, and falls to 0 over a
# spread $s$ to the left and $k s$ to the right. The *skew* $k$ is 1 for a symmetric triangle. The
# *h-cut* is the interval in which the membership is at least $h$.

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
# Give the regression $\tilde Q = \tilde A_0 + \tilde A_1 x_1 + \dots$ such coefficients. With
# $x_0 = 1$ and positive inputs, its output is a triangle with
#
# $$ \text{centre } C = \sum_j c_j x_j, \qquad \text{spreads } L = \sum_j s_j |x_j|
# \ \text{ and } \ U = \sum_j k_j s_j |x_j| . $$
#
# A negative input mirrors its coefficient, whose two spreads then change sides. We ask for the
# least total spread that keeps every observation inside its h-cut:
#
# $$ \min_{c,\; s \ge 0} \sum_t (L_t + U_t) \quad \text{subject to} \quad
# C_t - (1-h) L_t \le Q_t \le C_t + (1-h) U_t . $$
#
# This is a linear programme. The paper's version omits two absolute values, has sign errors in its
# skewed constraints, and counts the intercept's spread once in one objective and once per year in
# the other. We use the form above throughout.

# %%
flow = hl.load_record("zayandehrud")["flow"].to_numpy()
X, y = flow[:-1, None], flow[1:]
model = hl.FuzzyRegression(h=0.5).fit(X, y)

# %%
grid = np.linspace(X.min(), X.max(), 2)
ax = plots.panels(height=3.4)
for level, label in ((0, "Support"), (0.5, "h-cut, h = 0.5")):
    band = model.predict_interval(grid[:, None], h=level)
    ax.fill_between(
        grid, *band, color="C0", alpha=0.12 + 0.3 * level, lw=0, label=label
    )
ax.plot(grid, model.predict(grid[:, None]), label="Centre")
ax.plot(X, y, "o", color="#222222", label="Years")
ax.set(xlabel="Last year's flow (m³/s)", ylabel="This year's flow (m³/s)")
plots.legend_above(ax)
show.figure(
    "band",
    ax,
    "The Zayandehrud (in-sample). The few years on the edge of the h-cut fix the whole fit.",
    alt="A scatter of annual flows inside two nested wedges.",
)

# %% [markdown]
# ## What h does
#
# The constraints hold $h$ only in the product $(1-h)s$. Raising $h$ therefore leaves the centres
# and the h-cut where they are, and widens the spreads by $1/(1-h)$.
#
# To get one number from the triangle, the paper lists three *defuzzifications*. The mean of maximum
# is $C$. The centroid is $C + (U - L)/3$. The centre of sums counts overlapping sets twice, so for
# a single triangle it is the centroid again. With symmetric triangles all three equal $C$, and **no
# value of $h$ can change the forecast**. What $h$ sets is the width of the support, so we choose it
# by how often the support holds years that the fit has not seen.
#
# ## What to take away
#
# - Back-forecasting matters on short records with $\theta$ near 1. Even there the estimators
#   usually differ by less than their standard errors.
# - Fuzzy regression is an envelope. Its centre runs midway between the extreme years, not through
#   the typical ones.
# - Its band has no probability attached. Measure its coverage out of sample.
#
# The Urmia records are not public. The [Zayandehrud](study-zayandehrud.ipynb), an Iranian record as
# long as Vanyar's, and the [Nile](study-nile.ipynb) stand in.
