# %% [markdown]
# # Autoregression, and ANFIS as its estimator
#
# The [Zayandehrud](../primer/rivers.ipynb) supplies the city of Isfahan, in dry central Iran. Those
# who run its dam must share out next year's water before it has fallen. They have 33 annual means
# of the inflow. How much do the last years tell about the next?
#
# This page builds the simplest answer, an autoregressive model, and estimates it in four ways. [The
# next page](network.ipynb) builds the neuro-fuzzy network that [Safavi et al. (2017)](#safavi-2017)
# propose as a fifth.

# %%
import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import show

# %% [markdown]
# ## The idea
#
# First we *standardise* the flow $Q_t$ of year $t$. We subtract its mean $\bar Q$ and divide by its
# standard deviation $s$, computed with the divisor $n - 1$ from all $n = 33$ years:
#
# $$ Z_t = (Q_t - \bar Q) / s . $$
#
# So $Z_t = 1$ is a year that is one standard deviation wetter than usual.

# %%
record = hl.load_record("zayandehrud")
flow = record["flow"].to_numpy()
z = (flow - flow.mean()) / flow.std(ddof=1)

# %%
r1, r2 = stats.acf(record["flow"], 2)[[1, 2]]
assert r1 > 0.3, "the text says that the points lean upward"
axes = plots.panels(1, 2, width_ratios=[3, 2])
plots.hydrograph(record, ax=axes[0]).axhline(flow.mean(), ls=":")
axes[1].plot(z[:-1], z[1:], "o")
axes[1].axline((0, 0), slope=z[1:] @ z[:-1] / (z[:-1] @ z[:-1]), color="C1")
axes[1].set(xlabel="Last year's Z", ylabel="This year's Z")
show.figure(
    "memory",
    axes,
    "Wet and dry years come in runs (left), so last year tells something of this one (right).",
    alt="The annual inflow, and a scatter of each year against the last with a rising line.",
)

# %% [markdown]
# In @figure:memory the points lean upward. The line through them is a forecast: multiply last
# year's $Z$ by the slope. An **autoregressive model** of order $p$, or AR($p$), does the same with
# $p$ earlier years, which are called *lags*:
#
# $$ Z_t = \Phi_1 Z_{t-1} + \dots + \Phi_p Z_{t-p} + \varepsilon_t . $$
#
# The *shock* $\varepsilon_t$ is the part of year $t$ that the past could not foretell. It has a
# mean of zero and is unrelated to all earlier years. There is no intercept, because $Z$ has a mean
# of zero. Our task is to find the coefficients $\Phi_1, \dots, \Phi_p$.
#
# ## Yule-Walker: match the correlations
#
# The [autocorrelation](#term-acf) at lag $k$ measures how much years that are $k$ apart resemble
# each other. We estimate it by
#
# $$ r_k = \frac{\sum_{t=k+1}^{n} Z_t Z_{t-k}}{\sum_{t=1}^{n} Z_t^2} . $$
#
# Multiply both sides of the model by $Z_{t-k}$, and take the mean over many years. Each product of
# two $Z$s becomes a correlation. The shock drops out, since it is unrelated to the past. That
# leaves one equation for each $k$ from 1 to $p$, where $r_0 = 1$ and $r_{-k} = r_k$:
#
# $$ r_k = \Phi_1 r_{k-1} + \Phi_2 r_{k-2} + \dots + \Phi_p r_{k-p} . $$
#
# For two lags these read $r_1 = \Phi_1 + \Phi_2 r_1$ and $r_2 = \Phi_1 r_1 + \Phi_2$. Our river has
# $r_1 = {{ r1:.3f }}$ and $r_2 = {{ r2:.3f }}$, so
#
# $$ \Phi_2 = \frac{r_2 - r_1^2}{1 - r_1^2} = {{ (r2 - r1**2) / (1 - r1**2):.3f }}, \qquad
# \Phi_1 = r_1 (1 - \Phi_2) = {{ r1 * (1 - r2) / (1 - r1**2):.3f }} . $$
#
# For any order, the computer solves the equations. `toeplitz` builds the matrix whose entry in row
# $k$ and column $j$ is $r_{|k-j|}$.


# %%
def yule_walker(z: np.ndarray, order: int) -> np.ndarray:
    r = np.array([z[k:] @ z[: len(z) - k] for k in range(order + 1)]) / (z @ z)
    return np.linalg.solve(toeplitz(r[:-1]), r[1:])


yule_walker(z, 2).round(3)

# %% [markdown]
# The second coefficient is negative. A wet year tends to be followed by a wet one, and then by a
# swing back.
#
# Notice that the top of $r_k$ has $n - k$ terms and the bottom has $n$. That pulls each correlation
# a little toward zero, which matters on a short record.
#
# ## Least squares: make the errors small
#
# A more direct way is to choose the coefficients that would have forecast the record best. Make a
# table with one row for each year from $p + 1$ to $n$. The row holds the lags
# $Z_{t-1}, \dots, Z_{t-p}$, and its target is $Z_t$. Call the table $X$ and the targets
# $\mathbf y$. We minimise
#
# $$ \sum_{t=p+1}^{n} (Z_t - \Phi_1 Z_{t-1} - \dots - \Phi_p Z_{t-p})^2
# = \lVert \mathbf y - X \boldsymbol\Phi \rVert^2 . $$
#
# At the minimum the slope of this sum is zero in every $\Phi_j$. That gives the *normal equations*,
#
# $$ X^\top (\mathbf y - X \boldsymbol\Phi) = \mathbf 0 . $$
#
# They say that the errors are unrelated to each column of $X$: nothing is left that a lag could
# explain. `np.linalg.lstsq` solves them.


# %%
def lag_table(z: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    lags = [z[order - k : len(z) - k] for k in range(1, order + 1)]
    return np.column_stack(lags), z[order:]


def least_squares(z: np.ndarray, order: int) -> np.ndarray:
    return np.linalg.lstsq(*lag_table(z, order))[0]


least_squares(z, 2).round(3)

# %% [markdown]
# Both coefficients are a little further from zero than before. But least squares has a flaw of its
# own. Nothing stops it from giving, say, $\Phi_1 = 1.05$ in an AR(1) model, whose forecasts would
# then grow without end. A model whose forecasts fade back to the mean is called
# [stationary](#term-stationary).
#
# ## Forward-backward: use each year twice
#
# With 33 years, each one counts, and least squares never uses the first $p$ as targets. But the
# correlation between two years does not depend on which came first. So the same coefficients should
# also predict a year from the $p$ years *after* it. We add those errors to the sum:
#
# $$ \sum_{t=p+1}^{n} \Big(Z_t - \sum_j \Phi_j Z_{t-j}\Big)^2
# + \sum_{t=1}^{n-p} \Big(Z_t - \sum_j \Phi_j Z_{t+j}\Big)^2 . $$
#
# The second sum is the first one on the reversed record. So we stack two tables, and solve as
# before ([Marple 1980](#marple-1980)).


# %%
def forward_backward(z: np.ndarray, order: int) -> np.ndarray:
    (X, y), (X_back, y_back) = lag_table(z, order), lag_table(z[::-1], order)
    return np.linalg.lstsq(np.vstack([X, X_back]), np.append(y, y_back))[0]


forward_backward(z, 2).round(3)

# %% [markdown]
# ## Burg: one lag at a time
#
# [Burg (1975)](#burg-1975) also counts the errors in both directions, but adds the lags one by one.
# That guarantees a stationary model.
#
# He keeps two series of errors. After $m$ lags, the *forward error* $f_t$ is what the $m$ years
# before $t$ leave unexplained of year $t$. The *backward error* $b_t$ is what the $m$ years after
# $t - m$ leave unexplained of year $t - m$. With no lags yet, both are $Z_t$ itself.
#
# The next lag reaches year $t - m - 1$, and the only news that it brings is $b_{t-1}$. So we look
# for the one number $k$ that best predicts $f_t$ from $b_{t-1}$, and $b_{t-1}$ from $f_t$. We
# minimise
#
# $$ \sum (f_t - k\,b_{t-1})^2 + \sum (b_{t-1} - k f_t)^2 , $$
#
# over the years $t = m + 2, \dots, n$, for which both exist. The slope in $k$ is zero at
#
# $$ k = \frac{2 \sum f_t\, b_{t-1}}{\sum f_t^2 + \sum b_{t-1}^2} . $$
#
# Since $2|fb| \le f^2 + b^2$ for any two numbers, $k$ lies between −1 and 1. That is why the model
# cannot explode. The two brackets that we minimised are the new errors:
#
# $$ f_t \leftarrow f_t - k\,b_{t-1}, \qquad b_t \leftarrow b_{t-1} - k f_t , $$
#
# where both right-hand sides use the old values. The new lag gets the coefficient $\Phi_{m+1} = k$.
# Part of what it tells was already told by the earlier lags, so each of those is corrected, again
# from the old values:
#
# $$ \Phi_j \leftarrow \Phi_j - k\,\Phi_{m+1-j}, \qquad j = 1, \dots, m . $$


# %%
def burg(z: np.ndarray, order: int) -> np.ndarray:
    f, b, phi = z, z, np.array([])
    for _ in range(order):
        f, b = f[1:], b[:-1]  # pairs each f(t) with b(t - 1)
        k = 2 * f @ b / (f @ f + b @ b)
        f, b = f - k * b, b - k * f
        phi = np.append(phi - k * phi[::-1], k)
    return phi


burg(z, 2).round(3)

# %% [markdown]
# On our river the first step gives $k = {{ burg(z, 1)[0]:.3f }}$, which is $\Phi_1$ for now. The
# second gives $k = {{ burg(z, 2)[1]:.3f }}$, which is $\Phi_2$. Then $\Phi_1$ becomes
# ${{ burg(z, 1)[0]:.3f }} + {{ -burg(z, 2)[1]:.3f }} \times {{ burg(z, 1)[0]:.3f }}$, or
# {{ burg(z, 2)[0]:.3f }}.
#
# ## Do they agree with the library?
#
# The book's results come from `hydrolib`, which also handles gaps. This check fails if any of our
# four functions differs from it, at any order up to five.

# %%
ours = {
    "yule-walker": yule_walker,
    "least-squares": least_squares,
    "forward-backward": forward_backward,
    "burg": burg,
}
for method, estimate in ours.items():
    for order in range(1, 6):
        library = hl.AR(order, method=method).fit(record)
        np.testing.assert_allclose(estimate(z, order), library.coef_)

# %%
both = pd.DataFrame({method: f(z, 2) for method, f in ours.items()}, ["Φ1", "Φ2"]).T
assert (both["Φ2"] < 0).all(), "the text says that the second coefficient is negative"
assert (both.abs().diff().loc["least-squares"] > 0).all(), (
    "the text says that least squares is further from zero than Yule-Walker"
)
assert np.ptp(both, axis=0).max() < 0.1, "the text says that they differ by under 0.1"
show.table("estimates", both, "AR(2) for the Zayandehrud, in four ways.", decimals=4)

# %% [markdown]
# The estimates in @table:estimates differ by less than 0.1. Chance alone moves a coefficient by
# about $1/\sqrt n = 0.17$ from one 33-year record to another. So the choice of estimator is a small
# matter.
#
# ## How many lags?
#
# A further lag nearly always fits the past better, even if it is useless. The criterion of [Akaike
# (1974)](#akaike-1974), the AIC, therefore charges for each coefficient. From here on we use Burg's
# estimates. Let $\hat\sigma^2$ be the mean of the $n - p$ squared errors $\mathbf y - X
# \boldsymbol\Phi$. Then
#
# $$ \mathrm{AIC} = n \ln \hat\sigma^2 + 2p , $$
#
# and the lowest value wins. One more lag has to cut $\hat\sigma^2$ by about $2/n$, or 6% here.


# %%
def aic(z: np.ndarray, order: int) -> float:
    X, y = lag_table(z, order)
    return len(z) * np.log(np.mean((y - X @ burg(z, order)) ** 2)) + 2 * order


np.testing.assert_allclose(aic(z, 2), hl.AR(2).fit(record).aic_)
aics = [aic(z, order) for order in range(1, 6)]
assert np.argmin(aics) == 1, "the text says that the second is the lowest"
np.round(aics, 1)

# %% [markdown]
# These are the AICs for $p = 1$ to 5, the orders that the paper tries. The second is the lowest, so
# we take two lags.
#
# ## The forecast
#
# The best guess for a future shock is zero. So the forecast for next year is
# $\hat Z_{n+1} = \Phi_1 Z_n + \Phi_2 Z_{n-1}$. For the year after, we use that forecast as if it
# had been observed. Last, we return to the river's units with $\hat Q = \bar Q + s \hat Z$.

# %%
phi, path = burg(z, 2), list(z)
for _ in range(3):
    path.append(phi[0] * path[-1] + phi[1] * path[-2])
forecast = flow.mean() + flow.std(ddof=1) * np.array(path[-3:])

outlook = hl.AR(2).fit(record).forecast(3, level=0.9)
np.testing.assert_allclose(forecast, outlook["forecast"])
forecast.round(1)

# %% [markdown]
# These are the next three years' flows, in m³/s. Nine in ten normal values lie within 1.645
# standard deviations of their mean. So if the shocks are normal, next year lies within
# $1.645\,s\,\hat\sigma$ of its forecast nine times in ten. The year after has its own shock, plus
# $\Phi_1$ times the first one. So its interval is wider by the factor $\sqrt{1 + \Phi_1^2}$.

# %%
assert flow[-1] < forecast[0] < flow.mean(), "the text expects a partial recovery"
assert abs(forecast[-1] / flow.mean() - 1) < 0.2, "the text says about the mean"
show.figure(
    "outlook",
    plots.fan(record, {0.9: outlook}),
    "The forecast swings back to about the mean, and its interval is wide.",
    alt="Annual inflow, followed by a three-year forecast inside a wide band.",
)

# %% [markdown]
# @figure:outlook is the honest answer for the dam. After two dry years, expect a partial recovery,
# but be ready for almost anything that the record has shown.
#
# ## What to take away
#
# - An AR model is a regression of a series on its own past.
# - The four estimators differ mainly in how they treat the two ends of the record.
# - On a few decades of data, they differ by much less than their own uncertainty.
#
# [Next](network.ipynb), we let the line of @figure:memory bend.
