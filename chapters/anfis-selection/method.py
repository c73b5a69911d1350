# %% [markdown]
# # Choosing a network by incremental R²
#
# How many lags, membership functions and rules should a neuro-fuzzy model have? Most studies try a
# few and keep the best. Puspitasari, Sutijo and Suhartono propose a statistical rule: start small,
# and keep an addition only if it raises $R^2$ significantly. Does their test mean what it says?
#
# **Aims.** After this chapter you can
#
# - run a forward selection, and read its table of steps;
# - explain why an F test raises false alarms on a tuned model;
# - replace it with a bootstrap test that holds its level.

# %%
import numpy as np

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib.book import prose, show

# %% [markdown]
# ## A series whose answer we know
#
# The paper tests its procedure on
#
# $$ Z_t = 0.5\,Z_{t-1} + 0.4\,Z_{t-2} + \varepsilon_t , $$
#
# with standard normal shocks. The right answer is lags 1 and 2. And since the process is linear,
# *no* further function or rule can help.

# %%
z = stats.simulate(
    lambda last, before: 0.5 * last + 0.4 * before, 200, np.random.default_rng(1)
)

# %%
axes = plots.panels(1, 3, width_ratios=[2, 1, 1], height=2.5)
axes[0].plot(z, lw=0.9)
axes[0].set(xlabel="Time step", ylabel="Z", title="Series")
plots.correlogram(stats.acf(z, 15), stats.noise_band(z), title="ACF", ax=axes[1])
plots.correlogram(stats.pacf(z, 15), stats.noise_band(z), title="PACF", ax=axes[2])
show.figure(
    "series",
    axes,
    "One simulated series. In theory its partial autocorrelations end at lag 2. Here those outside "
    "the band are at lags "
    f"{prose.listing(stats.pacf(z, 15).loc[lambda r: r.abs() > stats.noise_band(z)].index)}.",
    alt="A wandering series, a slowly decaying ACF, and a PACF that is tallest at lag 1.",
)

# %% [markdown]
# ## The procedure
#
# The network has Gaussian functions, placed on clusters of the inputs, and starts with one rule for
# each function. A further rule is a new combination of the functions that are already there.

# %%
steps = [
    "Take the single lag with the highest R², with two rules",
    "Add the best other lag, while the gain is significant",
    "Add a membership function and its rule, likewise",
    "Add the best new rule, likewise",
]
show.figure(
    "procedure", plots.flowchart(steps), "Forward selection.", alt="; ".join(steps)
)

# %% [markdown]
# Each step compares a smaller network $S$ with a larger one $L$, on the same $n$ rows:
#
# $$ F = \frac{(R_L^2 - R_S^2) / (k_L - k_S)}{(1 - R_L^2) / (n - k_L)} ,
# \qquad k = \text{rules} \times (\text{inputs} + 1). $$
#
# The paper's equations 3 to 6 define $R^2 = (\sum \hat Z_t Z_t)^2 / (\sum Z_t^2 \sum \hat Z_t^2)$,
# and the increment as $R_L^2 - R_S^2$. After least squares, this equals $1 - \mathrm{SSE}/\sum
# Z_t^2$. It is *uncentred*, so on a river it is high whatever the
# model. That does not affect $F$. The table also gives $\mathrm{AIC} = n \ln(\mathrm{SSE}/n) + 2k$,
# and the SBC, which charges $\ln n$ for a parameter instead of 2.
#
# Tuning can leave a larger network in a poorer minimum than the smaller one. We then count the
# addition as switched off, with $F = 0$.

# %%
by_f = hl.select_anfis(z, max_lag=3, test="f")

# %%
show.selection("steps", by_f, "The steps on that series, by the F test.")
pairs = np.column_stack([z[1:-1], z[:-2]])
ax = plots.clusters(pairs, stats.gustafson_kessel(pairs, 3, spherical=True))
ax.set(xlabel="Z(t−1)", ylabel="Z(t−2)")
show.figure(
    "clusters",
    ax,
    "Three clusters of the two lags. Clustering cuts any cloud in three, regimes or not.",
    alt="One elongated cloud of points, divided into three parts.",
)
show.figure(
    "network",
    plots.network([f"$Z_{{t-{lag}}}$" for lag in by_f.lags], by_f.n_mfs, by_f.rules),
    f"The chosen network: {prose.network(by_f)}.",
    alt="A five-layer network with the chosen lags, functions and rules.",
)

# %% [markdown]
# ## Why the test raises false alarms
#
# The F distribution holds for a *linear* model with $k$ fitted parameters. But a third function on
# two lags brings a line with three parameters, which $k$ counts, and two centres and two widths,
# which it does not. Those are tuned to the noise as well. Nor does the test allow for picking the
# best of several candidates. The harder the network is trained, the more often noise passes.
#
# Adding the premises to $k$ would not cure it. When the extra rule is not needed, its position is
# arbitrary, and the search over positions has no F distribution at all.
#
# ## A test that holds its level
#
# So we simulate the distribution instead.
#
# 1. Fit the smaller network, and keep its fitted values $\hat Z_t$ and residuals $e_t$.
# 2. Make new targets $\hat Z_t \pm e_t$ with random signs. For these the smaller network is true,
#    and large errors stay where they were, as they do in floods. This is the *wild bootstrap*.
# 3. Repeat the whole step on them, with all its tuning and choosing, and note the gain.
# 4. The p-value is the share of such trials that gain as much as the real data did.

# %%
by_bootstrap = hl.select_anfis(z, max_lag=3, test="bootstrap")

# %%
show.selection("bootstrap", by_bootstrap, "The same series, by the bootstrap.")
show.finding(
    f"The F test chooses {prose.network(by_f)}.",
    f"The bootstrap chooses {prose.network(by_bootstrap)}.",
)

# %% [markdown]
# One series proves nothing. The [replication](replication.ipynb) counts false alarms over many, and
# the [study](study-leaf-river.ipynb) tries both tests on a river.
#
# ## What to take away
#
# - Test a selection procedure on data whose answer you know, including data with nothing to find.
# - Every tuned quantity is a parameter, whether or not a formula counts it.
# - When in doubt about a test's distribution, simulate the whole procedure.
