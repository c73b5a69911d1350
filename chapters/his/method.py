# %% [markdown]
# # Rainfall and runoff with a few fuzzy rules
#
# The same storm barely lifts a river in a drought, and floods it after a wet month. One linear
# equation cannot describe both. A grid of fuzzy rules can, but its size doubles with every input.
# Nayak, Sudheer and Jain (2007) put the rules only where the data are, and call the result a hybrid
# intelligent system (HIS). Are three or four rules enough, and are they safe in a record flood?
#
# **Aims.** After this chapter you can
#
# - turn clusters of data into fuzzy rules, and read them as the regimes of a river;
# - tell a forecast from a simulation with known rain;
# - recognise a model that will explode, and guard against it.

# %%
import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib.book import number, show

# %% [markdown]
# ## One rule for each cluster
#
# HIS is the Sugeno network of [the first chapter](../ar-anfis/method.ipynb), with Gaussian
# membership functions. Each rule $r$ has its own function on each input $j$:
#
# $$ w_r = \prod_j \exp\!\Big(-\frac{(x_j - c_{rj})^2}{2\sigma_{rj}^2}\Big), \qquad
# \hat y = \sum_r \bar w_r \,(b_r + \mathbf a_r \cdot \mathbf x). $$
#
# With $d$ inputs, $R$ rules have $R(3d + 1)$ parameters. A grid needs at least $2^d$ rules.

# %%
show.figure(
    "network",
    plots.network(["Flow", "Rain"], 3, [(0, 0), (1, 1), (2, 2)]),
    "Three clustered rules on two inputs. A grid on the same functions would have nine.",
    alt="A five-layer network in which each rule has its own two membership functions.",
)

# %% [markdown]
# ## Finding the clusters
#
# Join each row's inputs and output into one point $\mathbf z$. Where the river behaves linearly,
# the points lie near a plane, so we want flat, tilted clusters rather than round ones.
# Gustafson-Kessel clustering lets each cluster measure distance by its own covariance $F_r$:
#
# $$ D_r^2(\mathbf z) = (\det F_r)^{1/(d+1)} \,
# (\mathbf z - \mathbf v_r)^\top F_r^{-1} (\mathbf z - \mathbf v_r). $$
#
# It repeats two steps. Give each point a membership of each cluster in proportion to $1/D_r^2$.
# Then recompute the centres $\mathbf v_r$ and covariances, with the squared memberships as weights.
# A cluster of dry days has no spread in rain, and its $F_r$ has no inverse, so we add 1% of the
# data's variance to every diagonal.
#
# A cluster's shadow on each input gives a starting centre $c_{rj}$ and width $\sigma_{rj}$.

# %%
rng = np.random.default_rng(1)
x = rng.uniform(-1.7, 1.7, 300)
y = np.interp(x, [-1.7, -0.5, 0.6, 1.7], [-1, -0.9, 1.2, 0.6]) + rng.normal(
    0, 0.08, 300
)
points = np.column_stack([x, y])

found = stats.gustafson_kessel(points, 3)
untuned = hl.HIS(n_rules=3, epochs=0).fit(pd.DataFrame({"Input": x}), y)

# %%
axes = plots.panels(2, sharex=True, height_ratios=[2, 1.2], height=4.4)
plots.clusters(points, found, ax=axes[0]).set_ylabel("Output")
plots.memberships(untuned, ax=axes[1])
show.figure(
    "clusters",
    axes,
    "Made-up data with three linear pieces: the clusters, and their shadows on the input.",
    alt="Three tilted ellipses along a bent line of points, above three Gaussian curves.",
)

# %% [markdown]
# ## Tuning
#
# For given centres and widths $\boldsymbol\theta$, least squares gives the lines. The
# Levenberg-Marquardt method then moves $\boldsymbol\theta$ by
#
# $$ \Delta\boldsymbol\theta = (J^\top J + \lambda I)^{-1} J^\top \mathbf e , $$
#
# where $\mathbf e$ holds the errors and $J$ the derivatives of the output, such as
# $\partial \hat y / \partial c_{rj} = \bar w_r (f_r - \hat y)(x_j - c_{rj})/\sigma_{rj}^2$.
# The damping $\lambda$ falls after a step that helps, and rises after one that does not.
#
# The number of rules is chosen by cross-validation on ten blocks of time. Shuffled folds would put
# the two halves of one flood on both sides of the test, and so reward too many rules.

# %%
steps = [
    "Choose lags from the correlograms, and transform the series",
    "Cluster the inputs and the output together",
    "Tune the memberships, with least squares for the lines",
    "Score on a block of time that was left out",
    "Refit with the number of rules that scored best",
]
show.figure(
    "procedure",
    plots.flowchart(steps, loop=(3, 1, "next block,\nor one more rule")),
    "Training HIS.",
    alt="A flow chart: " + "; ".join(steps),
)

# %% [markdown]
# ## The rules of a real river
#
# `Lagged` builds the table of inputs. $Q$ is flow and $R$ is rain.

# %%
leaf = hl.load_record("leaf-river")[:"1970"]
model = hl.Lagged(hl.HIS(n_rules=3), flow_lags=[1], precip_lags=[1], transform="sqrt")
rules = model.fit(leaf).rules()

# %%
show.table("rules", rules.drop(columns="line"), "Three regimes of the Leaf River.")

# %% [markdown]
# A rain lag of 0 would give the model the rain of the day that it is forecasting. The paper's daily
# model does so. That is a *simulation*, or a forecast with a perfect weather forecast, and each
# study here scores it apart from the true forecast.
#
# ## Why the plain form is not the default
#
# Nothing in least squares stops two rules from having huge slopes that cancel on the training data.
# On a new flood they no longer cancel, and on logarithms the error is then exponentiated. We fit
# one year of the flashy Black River and test on the next two, adding one guard at a time.
#
# 1. **A large offset** in $\ln(Q + \text{offset})$ stops the driest hours from dominating the fit.
# 2. **A linear tail** continues the transform as a straight line through the top 2% of flows.
# 3. **Regularisation** pulls the lines toward a shared one and the memberships toward their
#    clusters. Beyond the training range, the output goes on with the slopes of linear regression.

# %%
black = hl.load_record("black-river")
settings = {"flow_lags": [1, 2, 3], "precip_lags": [10, 11, 12], "transform": "log"}
plain = hl.HIS(n_rules=3, plain=True)
forms = {
    "Plain": hl.Lagged(plain, offset=0.01, linear_tail=False, **settings),
    "With a large offset": hl.Lagged(plain, linear_tail=False, **settings),
    "And a linear tail": hl.Lagged(plain, **settings),
    "And regularised (the default)": hl.Lagged(hl.HIS(n_rules=3), **settings),
}
results = {}
for name, form in forms.items():
    test = form.fit(black[:"2012"]).predict(black)["2013":]
    results[name] = {
        "NSE": hl.scores(black["flow"], test)["nse"],
        "top forecast": test.max(),
    }

# %%
show.table(
    "guards",
    pd.DataFrame(results).T,
    f"Out of sample, 2013-14. The highest flow observed was "
    f"{number(black['flow']['2013':].max())} m³/s.",
)

# %% [markdown]
# The pull on the lines is stronger on a river whose record holds only a few floods.
# [The benchmarks](../../docs/benchmarks.md) repeat this on 29 basins, where the plain form can fare
# far worse. The guards do not make a forecast of a record flood *right*; no fit to smaller floods
# can promise that. They keep it large and finite. `backtest` marks such forecasts in its
# `outside_range` column.
#
# ## What to take away
#
# - A few clustered rules can follow a river's regimes, and can be read in words.
# - An efficiency near 1 means little until you have seen persistence's on the same record.
# - Test a flood model on floods larger than those it was fitted on, before the river does.
#
# We could not get the paper's records, so three other rivers **stand in** for its gauges: the
# [Leaf River](study-leaf-river.ipynb), the hourly [Black River](study-black-river.ipynb) for the
# Narmada, and the [South Fork Kentucky](study-kentucky.ipynb), upstream of the paper's Lock 10.
