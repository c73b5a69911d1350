# %% [markdown]
# # Blending ARIMA and ANFIS, and scoring fairly
#
# If a series has a linear part and a nonlinear part, why not use a model for each? Goyo (2021), in
# Spanish, takes a weighted mean of an ARIMA and an ANFIS forecast, and reports errors many times
# smaller than ARIMA's. How much can a blend really gain?
#
# **Aims.** After this chapter you can
#
# - work out the best weight for two forecasts, and the most that it can gain;
# - estimate that weight without looking at the test period;
# - test whether a gain is more than chance, and spot one that is too good to be true.

# %%
import numpy as np

import hydrolib as hl
from hydrolib import plots
from hydrolib.book import prose, show

# %% [markdown]
# ## The blend
#
# With $L_t$ the forecast of [ARIMA](../arima-fuzzy/method.ipynb), and $N_t$ that of a Gaussian
# [ANFIS](../ar-anfis/method.ipynb) on three lags, the *p-convex* forecast is
#
# $$ \hat Q_t = p\,L_t + (1 - p)(a\,N_t + b), \qquad 0 \le p \le 1 . $$
#
# In this chapter $p$ is that weight, not an order.

# %%
show.figure(
    "network",
    plots.network(["$Q_{t-1}$", "$Q_{t-2}$", "$Q_{t-3}$"], 2, output="$N_t$"),
    "The nonlinear part: two Gaussian functions on each of three lags, and eight rules.",
    alt="A five-layer network with three inputs and eight rules.",
)

# %% [markdown]
# The paper argues from another picture, in which the series is the *sum* of a linear and a
# nonlinear part. That suggests fitting the network to ARIMA's errors and adding the two forecasts.
# The library has both: `PConvex` and `ResidualHybrid`.
#
# ## What a blend can gain
#
# Let the two parts have errors with standard deviations $\sigma_1$ and $\sigma_2$, and correlation
# $\rho$. The blend's mean squared error is a parabola in $p$, which is lowest at
#
# $$ p^* = \frac{\sigma_2^2 - \rho\,\sigma_1\sigma_2}
# {\sigma_1^2 + \sigma_2^2 - 2\rho\,\sigma_1\sigma_2}. $$
#
# For equally good parts, $p^* = 1/2$ and the error shrinks by the factor $(1 + \rho)/2$. Two models
# that read the same past are surprised by the same things, so $\rho$ is usually above 0.9.

# %%
ax, p = plots.panels(height=2.8), np.linspace(0, 1, 50)
for rho, dashes in ((0.95, "-"), (0.5, "--"), (0, ":")):
    ax.plot(p, p**2 + (1 - p) ** 2 + 2 * rho * p * (1 - p), dashes, label=f"ρ = {rho}")
ax.set(xlabel="p", ylabel="MSE relative to either part", ylim=(0, 1.05))
ax.legend()
show.figure(
    "parabolas",
    ax,
    "Blending two equally good forecasts. Even unrelated errors only halve the MSE.",
    alt="Three parabolas; the one for a correlation of 0.95 is almost flat.",
)

# %% [markdown]
# ## Finding p, a and b
#
# The paper does not say how it found them. In-sample fits would favour the more flexible part, and
# the test period is out of bounds. So we rehearse within the training period, from a *rolling
# origin*.

# %%
ax = plots.panels(height=2.1)
for row, (start, stop) in enumerate([(3, 4), (4, 5), (5, 6), (6, 8.5)]):
    ax.barh(row, start, height=0.6, color="C5", label="Fit" * (row == 0))
    kind = {0: "Forecast, to learn p, a and b", 3: "Test"}.get(row, "")
    colour, hatch = ("C1", "//") if row == 3 else ("C0", "")
    ax.barh(
        row, stop - start, left=start, height=0.6, color=colour, hatch=hatch, label=kind
    )
ax.set_yticks(range(4), ["Trial 1", "Trial 2", "Trial 3", "Final"])
ax.set(xticks=[], xlabel="Time", ylim=(3.6, -0.6))
plots.legend_above(ax)
show.figure(
    "rolling",
    ax,
    "Every forecast comes from a fit to earlier values only.",
    alt="Four bars in which a growing fitting period is followed by a forecast period.",
)

# %% [markdown]
# Regressing the flow on the trial forecasts $N_t$ gives $a$ and $b$. A wet spell can pass for a
# bias, so we keep that line only if it helps steadily in all three blocks, and otherwise take $a =
# 1$ and $b = 0$. Least squares then gives $p$. On a trending series the network works on
# differences, so that it is not always outside its training range.

# %%
airline = hl.load_record("airline")
arima = hl.ARIMA((2, 1, 2))
network = hl.ANFIS(membership="gaussian", epochs=30)
on_changes = hl.Lagged(network, flow_lags=[1, 2, 3], difference=True)
models = {"ARIMA": arima, "ANFIS": on_changes, "Blend": hl.PConvex(arima, on_changes)}
result = hl.compare(models, airline, split="1958")

# %%
show.comparison(result)

# %% [markdown]
# ## Is a gain more than chance?
#
# At each time, take the difference $d_t$ between two models' squared errors. If they are equally
# good, its mean is zero. The Diebold-Mariano test divides $\bar d$ by its standard error, allowing
# for the overlap of forecasts that reach several steps ahead.

# %%
show.finding(*(prose.versus(result, "Blend", part) for part in ("ARIMA", "ANFIS")))

# %% [markdown]
# ## What to take away
#
# - A blend is insurance against choosing the worse model. It is seldom much better than the better
#   one.
# - Weights are parameters. Learn them from forecasts inside the training period.
# - Structure that both parts miss, such as the seasons here, is worth more than any weighting.
# - When a gain is far beyond what the parts allow, look for a leak. The
#   [replication](replication.ipynb) shows one at work.
