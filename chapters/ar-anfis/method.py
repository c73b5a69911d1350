# %% [markdown]
# # Autoregression, and ANFIS as its estimator
#
# A wet year tends to follow a wet year. An autoregressive (AR) model turns that memory into a
# forecast, with a few coefficients that must be estimated from a short record. Safavi,
# Golmohammadi, Zekri and Sandoval-Solis (2017) propose to read those coefficients out of a
# trained neuro-fuzzy network. Does that give anything that the classical estimators do not?
#
# **Aims.** After this chapter you can
#
# - estimate an AR model in four classical ways, and choose its order;
# - follow a number through the five layers of an ANFIS;
# - explain why the network's coefficients are those of least squares.

# %%
import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib import plots
from hydrolib.book import show

# %% [markdown]
# ## The model
#
# Standardise the flow, $Z_t = (Q_t - \bar Q)/s$. An AR model of order $p$ says that
#
# $$ Z_t = \Phi_1 Z_{t-1} + \dots + \Phi_p Z_{t-p} + \varepsilon_t , $$
#
# where the shocks $\varepsilon_t$ are unrelated to the past. To forecast, set the next shock to
# zero. To go further ahead, feed each forecast back in as if it had been observed.
#
# The four classical estimators agree on a long record. On a short one they differ, because they
# treat its two ends differently.
#
# | Estimator | What it does | Always stationary? |
# |---|---|---|
# | Yule-Walker | Matches the first $p$ sample autocorrelations | Yes, but biased toward zero |
# | Least squares | Minimises the one-step errors | No |
# | Forward-backward | Also counts the errors of predicting backward in time | No |
# | Burg | Minimises both kinds of error, adding one lag at a time | Yes |
#
# A further lag always fits a little better, so the order is chosen with Akaike's criterion, which
# charges for each coefficient: $\mathrm{AIC} = n \ln \hat\sigma_\varepsilon^2 + 2p$.

# %%
record = hl.load_record("zayandehrud")
model = hl.AR(2, method="burg").fit(record)
outlook = model.forecast(3, level=0.9)

# %%
show.table("summary", model.summary(), "AR(2) for the inflow to the Zayandehrud dam.")
show.figure(
    "outlook",
    plots.fan(record, {0.9: outlook}),
    "The forecast returns to the mean within a few years, and its interval is wide.",
    alt="Annual inflow, followed by a three-year forecast inside a wide band.",
)

# %% [markdown]
# ## The network
#
# An adaptive network-based fuzzy inference system (ANFIS; Jang 1993) is a set of rules such as
#
# > if last year was *low*, then $Z_t = b_1 + a_1 Z_{t-1}$.
#
# Each rule is a straight line with a region in which it applies. The regions overlap, and the
# output blends the lines. The calculation has five layers.
#
# 1. Grade how far each input is *low*, *medium* or *high*, with a bell
#    $\mu(x) = 1 / (1 + |(x - c)/\sigma|^{2\beta})$ of centre $c$, width $\sigma$ and slope $\beta$.
# 2. Multiply a rule's grades to get its firing strength $w_r$.
# 3. Normalise: $\bar w_r = w_r / \sum_k w_k$.
# 4. Weight the rule's line $f_r = b_r + \mathbf a_r \cdot \mathbf x$ by $\bar w_r$.
# 5. Add up: $\hat Z_t = \sum_r \bar w_r f_r$.

# %%
show.figure(
    "network-ar1",
    plots.network(["$Z_{t-1}$"], 3, output=r"$\hat Z_t$"),
    "The network for AR(1): three functions give three rules. Shaded boxes are learned.",
    alt="One input feeds three membership functions, three rules and one sum.",
)
show.figure(
    "network-ar2",
    plots.network(["$Z_{t-1}$", "$Z_{t-2}$"], 3, output=r"$\hat Z_t$"),
    "The network for AR(2): each pair of functions is a rule, so there are nine.",
    alt="Two inputs feed six membership functions, nine rules and one sum.",
)

# %% [markdown]
# With the bells held still, the output is linear in every $b_r$ and $\mathbf a_r$, and least
# squares finds them in one step. *Hybrid training* alternates that step with a small gradient
# step on the bells.

# %%
model = hl.AR(1, method="anfis", epochs=1000).fit(record)
network = model.network_

# %%
axes = plots.panels(1, 2)
plots.memberships(network, ax=axes[0])
axes[1].plot(network.history_)
axes[1].set(xlabel="Epoch", ylabel="In-sample RMSE of Z")
show.figure(
    "training",
    axes,
    "The trained membership functions, and the error during training.",
    alt="Three membership curves on the left; a falling error curve on the right.",
)
show.table("rules", network.rules(), "The trained rules, on the standardised flow.")

# %% [markdown]
# ## From rules to coefficients
#
# Collect the terms in $Z_{t-1}$, and the output looks like an AR(1) model:
#
# $$ \hat Z_t = \Big(\sum_r \bar w_r a_r\Big) Z_{t-1} + \sum_r \bar w_r b_r . $$
#
# The paper takes the first bracket as $\Phi_1$. But the weights $\bar w_r$ depend on $Z_{t-1}$, so
# the bracket has another value in every year. To get one number, we fit a straight line to the
# network's outputs. This *projection* is what `AR(method="anfis")` reports as `coef_`, and it is
# what matches the paper's table. The yearly values are in `local_coef_`.

# %%
steps = [
    "Standardise the record, and make a table of its lags",
    "Train a network from the lags to the next value",
    "Weight each rule's line by its firing strength",
    "Reduce the blend to one coefficient for each lag",
]
show.figure(
    "procedure",
    plots.flowchart(steps),
    "From a record to AR coefficients.",
    alt="A flow chart: " + "; ".join(steps),
)

# %% [markdown]
# ## Why the projection is least squares
#
# Let $X$ hold a column of ones and the lags, and let $z$ hold the targets.
#
# 1. The least-squares step regresses $z$ on the columns $\bar w_r x_j$, one for each rule $r$ and
#    each column $x_j$ of $X$. So the residual $e = z - \hat z$ is orthogonal to each of them.
# 2. The weights sum to one, so $\sum_r \bar w_r x_j = x_j$. The residual is therefore orthogonal
#    to $X$ as well: $X^\top \hat z = X^\top z$.
# 3. Hence $(X^\top X)^{-1} X^\top \hat z = (X^\top X)^{-1} X^\top z$.
#
# The left side is the projection. The right side is ordinary least squares with an intercept.
# Neither the bells nor the number of epochs appears in the argument, as a trial confirms.

# %%
z = (record["flow"] - record["flow"].mean()) / record["flow"].std()
slopes = {"least squares with an intercept": np.polyfit(z[:-1], z[1:], 1)[0]}
for epochs in (0, 10, 1000):
    trained = hl.AR(1, method="anfis", epochs=epochs).fit(record)
    slopes[f"ANFIS after {epochs} epochs"] = trained.coef_[0]

# %%
show.table(
    "identity", pd.Series(slopes, name="Φ1"), "Four routes to one number.", decimals=8
)
lag = pd.DataFrame({"Z(t−1)": np.linspace(z.min(), z.max(), 300)})
ax = plots.panels()
ax.plot(z[:-1], z[1:], "o", color="#222222", label="Years")
ax.plot(lag, network.predict(lag), label="Network")
ax.plot(lag, model.intercept_ + model.coef_[0] * lag, "--", label="Its projection")
ax.set(xlabel="Z(t−1)", ylabel="Z(t)")
ax.legend()
show.figure(
    "projection",
    ax,
    "However the network bends, the best straight line through it is the regression line.",
    alt="A scatter of each year against the last, with a bending curve and a straight line.",
)

# %% [markdown]
# ## What to take away
#
# - On a few decades of data, the choice of estimator matters far less than the width of the
#   forecast interval.
# - A Sugeno network is a blend of straight lines. Reduced to one line, it is ordinary regression.
# - A grid of three functions on $p$ lags has $3^p (p + 1)$ linear parameters. That exceeds the
#   length of an annual record by $p = 3$, so its in-sample fit says nothing about forecasts.
#
# The [study](study-zayandehrud.ipynb) runs the whole analysis, and the
# [replication](replication.ipynb) sets it beside the paper.
