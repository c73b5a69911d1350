# %% [markdown]
# # Choosing a network by incremental R²
#
# Does the [Nile](../primer/rivers.ipynb) need two fuzzy rules or three? A third rule will fit the
# record better, as any addition does. The question is whether it fits better *by more than luck*.
#
# [Puspitasari et al.](#puspitasari) propose to settle this with a classical test. Start with a
# small network, and keep an addition only if the gain is significant. This page takes one such step
# by hand. It then finds that the test does not keep its promise, and builds one that does.

# %%
import numpy as np
import scipy.stats

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import prose, show

# %% [markdown]
# ## The procedure
#
# The search (@figure:procedure) takes the best single lag, and then adds lags, functions and rules
# in turn. Each stage ends at its first refusal. The network is a close relative of
# [HIS](../his/method.ipynb). Each *membership function* is a Gaussian curve on a cluster of the
# inputs, and at first each cluster has one rule. A further rule is a new combination of the curves
# that are already there.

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
# ## One step by hand
#
# We take the third stage: two functions, or three? The inputs $X$ are the Nile's flow one and two
# years earlier, and the target $y$ is this year's. That gives $n = 98$ rows. Each column is
# standardised, with the divisor $n$.

# %%
nile = hl.load_record("nile")
flow = nile["flow"].to_numpy()
rows = np.column_stack([flow[1:-1], flow[:-2], flow[2:]])
z = (rows - rows.mean(axis=0)) / rows.std(axis=0)
X, y = z[:, :2], z[:, 2]

# %%
axes = plots.panels(1, 2, sharey=True)
for ax, count in zip(axes, (2, 3), strict=True):
    plots.clusters(X, stats.gustafson_kessel(X, count, spherical=True), ax=ax)
    ax.set(xlabel="Last year, standardised", title=f"{count} clusters")
axes[0].set_ylabel("The year before")
show.figure(
    "clusters",
    axes,
    "Clustering cuts any cloud into as many parts as we ask for, whether or not the river has "
    "regimes.",
    alt="One cloud of points, divided into two parts and into three.",
)

# %% [markdown]
# The clusters of @figure:clusters are round ones, found from the inputs alone by the [method of
# that page](../his/method.ipynb) with the ordinary distance. As there, each casts a Gaussian shadow
# on each input, and the shadows give the rules' shares $\bar w_r$.
#
# We then regress $y$ on two groups of columns. The first is $(x_1, x_2, 1)$, a line that all rules
# share. The second is the same three columns times each $\bar w_r$, which lets a rule depart from
# that line. A light [ridge](#term-ridge) keeps the departures $\mathbf d$ sane: we minimise
# $\mathrm{SSE} + \rho \lVert \mathbf d \rVert^2$, where SSE is the sum of squared errors, and
# $\rho$ is 0.001 times the SSE of the shared line alone. For now we leave the shadows untuned.


# %%
def columns(count: int) -> np.ndarray:
    weights = stats.gustafson_kessel(X, count, spherical=True).memberships ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    c = weights @ X
    w = np.exp(-0.5 * ((X[:, None] - c) ** 2 / (weights @ X**2 - c**2)).sum(axis=2))
    line = np.column_stack([X, np.ones(len(X))])
    return np.hstack([line, *(share[:, None] * line for share in w.T / w.sum(axis=1))])


def errors(A: np.ndarray, y: np.ndarray) -> np.ndarray:
    rho = 0.001 * np.linalg.lstsq(A[:, :3], y)[1].item()
    ridge = rho * np.diag(np.arange(A.shape[1]) >= 3)
    return y - A @ np.linalg.solve(A.T @ A + ridge, A.T @ y)


small, large = columns(2), columns(3)
sse_small, sse_large = ((errors(A, y) ** 2).sum() for A in (small, large))
print(f"SSE with two functions: {sse_small:.2f}; with three: {sse_large:.2f}")

# %% [markdown]
# ### From R² to F
#
# The paper measures the fit by an *uncentred* $R^2$, in the river's own units. Its equations 3 to 6
# define that, and the *increment* from a small network $S$ to a large one $L$:
#
# $$ R^2 = \frac{(\sum \hat Q_t Q_t)^2}{\sum Q_t^2 \sum \hat Q_t^2}, \qquad
# \text{increment} = R_L^2 - R_S^2 . $$
#
# After least squares, this $R^2$ equals $1 - \mathrm{SSE} / \sum Q_t^2$. On a steady river it is
# near 1 for any model, so only its increment says anything.
#
# How large an increment could luck give? Suppose that the addition is useless, and that the shocks
# are normal with variance $\sigma^2$. In a linear regression, each useless coefficient still lowers
# the SSE by about $\sigma^2$. And the large model's SSE, divided by its rows less its coefficients,
# also estimates $\sigma^2$. So we take the ratio of the two:
#
# $$ F = \frac{(\mathrm{SSE}_S - \mathrm{SSE}_L) / (k_L - k_S)}{\mathrm{SSE}_L / (n - k_L)}
# = \frac{(R_L^2 - R_S^2) / (k_L - k_S)}{(1 - R_L^2) / (n - k_L)} . $$
#
# Here $k$ counts the coefficients of the lines: the number of rules, times one more than the number
# of inputs. So $k_S = 6$ and $k_L = 9$. The shared line does not count, because the shares add up
# to one and it adds no freedom. A useless addition gives an $F$ near 1, and the *F distribution*
# with $k_L - k_S$ and $n - k_L$ degrees of freedom says how often it gives more. That chance is the
# [p-value](#term-p-value). If the large network happens to fit worse, we count the gain as zero.

# %%
F = max(sse_small - sse_large, 0) / (9 - 6) / (sse_large / (98 - 9))
p = scipy.stats.f.sf(F, 9 - 6, 98 - 9)

step = {"max_lag": 2, "stages": ["functions"]}
library = hl.select_anfis(nile, epochs=0, **step).steps.iloc[-1]
np.testing.assert_allclose([F, p], [library["F"], library["p"]], rtol=1e-6)
print(f"F = {F:.2f}, p = {p:.2f}")

# %% [markdown]
# The rule is to keep the addition if $p$ is at most 0.05. The library gets the same $F$ and $p$.
#
# ## Does the test keep its promise?
#
# A test at the 5% level promises to accept a useless addition one time in twenty. We can check that
# on made-up series for which we know the truth. The paper uses
#
# $$ Z_t = 0.5\,Z_{t-1} + 0.4\,Z_{t-2} + \varepsilon_t , $$
#
# with standard normal shocks and 200 values (@figure:series). This process is linear, so a third
# function *cannot* help. Each time that the test accepts one, it has raised a **false alarm**.


# %%
def linear(last: float, before: float) -> float:
    return 0.5 * last + 0.4 * before


rng = np.random.default_rng(1)
made_up = [stats.simulate(linear, 200, rng) for _ in range(150)]

# %%
first, axes = made_up[0], plots.panels(1, 3, width_ratios=[2, 1, 1], height=2.5)
axes[0].plot(first, lw=0.9)
axes[0].set(xlabel="Time step", ylabel="Z", title="Series")
plots.correlogram(
    stats.acf(first, 15), stats.noise_band(first), title="ACF", ax=axes[1]
)
plots.correlogram(
    stats.pacf(first, 15), stats.noise_band(first), title="PACF", ax=axes[2]
)
show.figure(
    "series",
    axes,
    "The first of 150 made-up series. In theory its PACF ends at lag 2.",
    alt="A wandering series, a slowly fading ACF, and a PACF that is tallest at lag 1.",
    shows=prose.memory(first, 15),
)

# %% [markdown]
# A real ANFIS also tunes its curves, here by [Levenberg-Marquardt steps](../his/tuning.ipynb). We
# compute $F$ on each series, after more and more such steps.

# %%
found = {
    epochs: [
        hl.select_anfis(s, epochs=epochs, **step).steps["F"].iloc[-1] for s in made_up
    ]
    for epochs in (0, 2, 5, 10)
}

# %%
assumed = scipy.stats.f(3, 198 - 9)


def histogram(epochs: int) -> tuple:
    ax, grid, limit = plots.panels(), np.linspace(0.01, 9, 300), assumed.isf(0.05)
    ax.hist(
        np.minimum(found[epochs], 9),
        np.linspace(0, 9, 19),
        density=True,
        color="C5",
        label="Real",
    )
    ax.plot(grid, assumed.pdf(grid), color="#222222", label="Assumed")
    ax.axvline(limit, color="C1", ls="--", label="The 5% limit")
    ax.set(xlabel="F", ylabel="Density", ylim=(0, 1.1))
    plots.legend_above(ax)
    return (
        ax,
        f"False alarms: {np.mean(np.array(found[epochs]) > limit):.0%} of the series.",
    )


show.knob(
    "distribution",
    "Tuning steps",
    list(found),
    histogram,
    "The real distribution of F on linear series, beside the one that the test assumes.",
    alt="A histogram of F, a curve, and a dashed line at the 5% limit.",
    start=3,
)

# %% [markdown]
# Move the slider in @figure:distribution. With no tuning, the histogram lies near the curve. With
# tuning it slides to the right, and far more than 5% of it passes the limit.
#
# The reason is that $k$ counts only the lines. A third function on two lags also brings two centres
# and two widths, and tuning fits those to the noise as well. Adding them to $k$ is only a rough
# cure. A rule that is not needed can sit anywhere, so tuning is a search for the luckiest place,
# and no F distribution describes that.
#
# ## The bootstrap
#
# If no formula gives the distribution, we can simulate it. On a real river we do not know the true
# process, but the test supposes one: that the *small* network is right. So we make data from the
# small network. This is the **wild bootstrap** ([Wu 1986](#wu-1986)).
#
# 1. Fit the small network. Keep its fitted values $\hat y_t$ and its errors $e_t$.
# 2. Make new targets $y^*_t = \hat y_t \pm e_t$, tossing a coin for each sign. The inputs stay as
#    they are. Large errors stay where they were, as they do in floods.
# 3. Fit both networks to $y^*$, and note the ratio $\mathrm{SSE}_L / \mathrm{SSE}_S$. The
#    clusters stay, since they depend on the inputs alone, and $\rho$ is found anew.
# 4. Repeat $B$ times, and count the trials whose ratio is as small as the real one, or smaller.
#
# If the small network is right, the real data are just one more such trial. So the p-value is
#
# $$ p = \frac{\text{count} + 1}{B + 1} . $$
#
# With $B = 99$, an addition is kept if at most four trials do as well as the real data.


# %%
def ratio(y: np.ndarray) -> float:
    return min(1, (errors(large, y) ** 2).sum() / (errors(small, y) ** 2).sum())


e, coin = errors(small, y), np.random.default_rng(0)
trials = np.array([ratio(y - e + coin.choice([-1, 1], len(y)) * e) for _ in range(99)])
p = ((trials <= ratio(y)).sum() + 1) / (99 + 1)

# At so high a level, the library does not stop its trials early.
library = hl.select_anfis(nile, epochs=0, test="bootstrap", level=0.999, **step)
np.testing.assert_allclose(p, library.steps["p"].iloc[-1])
print(f"p = {p:.2f}")

# %% [markdown]
# Other tosses of the coin would move this $p$ by about 0.05. The one rule that matters is that step
# 3 must repeat **everything** that was done to the real data. If we tune the curves, we tune them
# in each trial. If we pick the best of several additions, we pick in each trial. The luck of the
# search is then in the trials too. The library does so, and stops at the fifth trial that does as
# well, since the addition can then no longer pass. Its $p$ is then 5 divided by the trials made
# ([Besag and Clifford 1991](#besag-1991)).
#
# ## The whole search
#
# Here are all the stages, with ten tuning steps, on the series of @figure:series. The right answer
# is lags 1 and 2, and nothing more.

# %%
by_f = hl.select_anfis(made_up[0], max_lag=3, test="f")
by_bootstrap = hl.select_anfis(made_up[0], max_lag=3, test="bootstrap")

# %%
show.selection(
    "steps",
    by_f,
    "The steps by the F test. The gain is the increment in R². The SBC is the AIC with a charge "
    "of ln n in place of 2.",
)
show.selection("bootstrap", by_bootstrap, "The same series, by the bootstrap.")
show.figure(
    "network",
    plots.network([f"$Z_{{t-{lag}}}$" for lag in by_f.lags], by_f.n_mfs, by_f.rules),
    "The network that the F test chooses.",
    alt="A five-layer network with the chosen lags, functions and rules.",
    shows=f"its {by_f.n_rules} rules, for a process that one straight line describes exactly.",
)

# %% [markdown]
# One series proves nothing. The [replication](replication.ipynb) counts both tests' false alarms
# over many, and the [study](study-leaf-river.ipynb) tries them on a river.
#
# ## What to take away
#
# - Try any way of choosing a model on data whose answer you know, including data with nothing to
#   find.
# - Every tuned quantity is a parameter, whether or not a formula counts it.
# - When you doubt a test's distribution, simulate the whole procedure.
