# %% [markdown]
# # Primer
#
# Three ideas carry the whole book. A river has memory. A rule can apply by degrees. And a forecast
# is judged on data that it has not seen. You need some Python and a first course in statistics.
#
# The code that builds a method is always in view. The code that draws is folded, and opens with a
# click. [The next page](rivers.ipynb) introduces the rivers, and the one after it shows
# [how a basin turns rain into flow](basin.ipynb). The [glossary](../glossary.md) lists the terms
# and the notation.

# %%
import numpy as np

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import prose, show

# %% [markdown]
# ## A river has memory
#
# Soil, lakes and aquifers release their water slowly. So a river's flow $Q_t$ at time $t$ resembles
# its flow a little earlier. Here is the Nile, with one value for each year.

# %%
nile = hl.load_record("nile")
flow = nile["flow"].to_numpy()

# %%
axes = plots.panels(1, 3, width_ratios=[2, 1, 1], height=2.6)
plots.hydrograph(nile, ax=axes[0])
for ax, name, function in zip(
    axes[1:], ("ACF", "PACF"), (stats.acf, stats.pacf), strict=True
):
    plots.correlogram(
        function(nile["flow"], 12), stats.noise_band(nile["flow"]), title=name, ax=ax
    )
show.figure(
    "memory",
    axes,
    "The Nile at Aswan, and two measures of its memory.",
    alt="A hundred annual values, and two bar charts of correlation against lag.",
)

# %% [markdown]
# The **autocorrelation** $r_k$ is the correlation of the series with itself $k$ steps earlier. The
# distance $k$ is the **lag**. With $\bar Q$ for the mean,
#
# $$ r_k =
# \frac{\sum_{t=k+1}^{n} (Q_t - \bar Q)(Q_{t-k} - \bar Q)}{\sum_{t=1}^{n} (Q_t - \bar Q)^2} . $$

# %%
z = flow - flow.mean()
r = np.array([z[k:] @ z[:-k] / (z @ z) for k in (1, 2, 3)])
np.testing.assert_allclose(r, stats.acf(nile["flow"], 3))
r.round(2)

# %% [markdown]
# The plot of $r_k$ against $k$ is the *correlogram*, or **ACF**, in the middle of @figure:memory.
# Some of $r_2$ is only an echo: this year resembles last year, which resembled the year before.
# That alone would give $r_2 = r_1^2$, which is {{ r[0] ** 2:.2f }}. The **partial
# autocorrelation**, or **PACF**, removes the echo. It is the coefficient of lag $k$ in a regression
# on lags 1 to $k$. For pure noise, 95% of either kind lie within $\pm 1.96/\sqrt n$, which is the
# blue band.
#
# ## The past must be a guide
#
# A series is **stationary** if its mean, its variance and its memory do not change with time. Only
# then can the past teach us about the future. Rivers break this in three usual ways, and each has a
# remedy.
#
# | Fault | It looks like | Remedy |
# |---|---|---|
# | Seasons | The same shape each year | Standardise each time of year on its own |
# | Variance grows with flow | Calm droughts, ragged floods | Model $\sqrt Q$ or $\ln Q$ |
# | A level that moves | Long drifts, or a step after a dam | Model the changes, $Q_t - Q_{t-1}$ |

# %%
brook = hl.load_record("flat-brook-monthly")
scale = (
    hl.Transformed(hl.Persistence(), transform="log", deseasonalise=True)
    .fit(brook)
    .scale_
)
years = brook["flow"]["1990":"2004"]
axes = plots.panels(2, sharex=True, height=3.6)
axes[0].plot(years, lw=1)
axes[1].plot(scale.forward(years), lw=1)
axes[0].set_ylabel("Flow (m³/s)")
axes[1].set_ylabel("Standardised")
show.figure(
    "stationary",
    axes,
    "Flat Brook by month: as it is, and as logarithms with the seasons removed.",
    alt="A spiky seasonal series above, and an even band of values around zero below.",
)

# %% [markdown]
# The lower series in @figure:stationary swings about equally up and down, at all times of year.
# That is the kind of series that our models expect. We forecast it, and then undo the steps.
#
# ## A rule can apply by degrees
#
# Is 30 m³/s a high flow? A threshold must say yes or no, so a model that is built on one jumps
# there. A **fuzzy set** ([Zadeh 1965](#zadeh-1965)) gives each value a *membership* from 0 to 1. It
# is a degree, and not a probability.
#
# A **Sugeno rule** joins such a condition, its *premise*, to a straight line, its *consequent*. A
# hat marks a forecast, and the numbers in this example are made up.
#
# > If $Q_{t-1}$ is *low*, then $\hat Q_t = 0.9\,Q_{t-1}$.
# >
# > If $Q_{t-1}$ is *high*, then $\hat Q_t = 10 + 0.4\,Q_{t-1}$.
#
# Say that *high* rises evenly from 0 at 15 m³/s to 1 at 35, and that *low* is the rest. Then 30 is
# high to degree 0.75, and low to degree 0.25. The forecast is the weighted mean of the two lines:
#
# $$ \hat Q_t = 0.25 \times 27 + 0.75 \times 22 = 23.25 . $$


# %%
def two_rules(q: np.ndarray) -> np.ndarray:
    high = np.clip((q - 15) / 20, 0, 1)
    return (1 - high) * 0.9 * q + high * (10 + 0.4 * q)


print(two_rules(30))

# %%
q, axes = np.linspace(0, 50, 101), plots.panels(1, 2, height=2.7)
axes[0].plot(q, 1 - np.clip((q - 15) / 20, 0, 1), label="low")
axes[0].plot(q, np.clip((q - 15) / 20, 0, 1), "--", label="high")
axes[1].plot(q, 0.9 * q, lw=0.9)
axes[1].plot(q, 10 + 0.4 * q, "--", lw=0.9)
axes[1].plot(q, two_rules(q), color="#222222", lw=2, label="Both rules")
for ax, label in zip(axes, ("Membership", "Forecast (m³/s)"), strict=True):
    ax.set(xlabel="Latest flow (m³/s)", ylabel=label)
    ax.legend()
show.figure(
    "rules",
    axes,
    "Two fuzzy sets, and the curve that their two lines make together.",
    alt="Two crossing membership lines, and a curve that passes from one straight line to another.",
)

# %% [markdown]
# In @figure:rules the forecast passes from one line to the other with no jump. A **neuro-fuzzy**
# model learns both the memberships and the lines from data.
#
# ## A forecast is judged on unseen data
#
# A flexible model can fit any past. So cut the record in two. Fit on the **training** period, and
# forecast the **test** period, each time from what was known by then. Hydrologists call these
# *calibration* and *validation*. Everything that we choose counts as fitting: the lags, the
# transform, the number of rules. If the test period touches any of these, the score is flattered.
# That is **leakage**.
#
# The plainest score is the **RMSE**, the root of the mean squared error, in the river's own units.
# The hydrologist's usual score is the efficiency of [Nash and Sutcliffe (1970)](#nash-1970):
#
# $$ \mathrm{NSE} = 1 - \frac{\sum (Q_t - \hat Q_t)^2}{\sum (Q_t - \bar Q)^2} . $$
#
# It is 1 for a perfect forecast, and 0 for one that is no better than the mean. But the mean is a
# weak rival on a daily river. **Persistence**, the forecast that tomorrow will equal today, does
# well with no model at all. So we also report **skill**, which is the same formula with persistence
# in place of $\bar Q$. We try it on **AR(3)**, a regression of the flow on its last three values.
# Three days is about the time that a flood on the Leaf River takes to rise.

# %%
leaf = hl.load_record("leaf-river")
result = hl.compare({"AR": hl.AR(3)}, leaf, split="1975")
table = result.forecasts
squares = (table.sub(table["observed"], axis=0) ** 2).sum()

nse = 1 - squares / ((table["observed"] - table["observed"].mean()) ** 2).sum()
skill = 1 - squares["AR"] / squares["Persistence"]
np.testing.assert_allclose(
    [nse["AR"], skill], result.scores.loc["AR", ["nse", "skill"]]
)
print(
    f"NSE: {nse['AR']:.2f} for AR, {nse['Persistence']:.2f} for persistence. Skill: {skill:.2f}"
)

# %%
show.figure(
    "late",
    plots.forecasts(table["1979-04-01":"1979-04-30"]),
    "A flood on the Leaf River, forecast one day ahead. Both forecasts are a day late.",
    alt="An observed flood, and two forecasts that peak a day after it.",
)
tops = table["1979-04-01":"1979-04-30"].idxmax()
late = (tops[["AR", "Persistence"]] - tops["observed"]).dt.days
assert (late == 1).all(), "the text says that both forecasts are a day late"
assert nse["Persistence"] > 0.8 * nse["AR"], "the text says that persistence is near"

# %% [markdown]
# Persistence alone reaches most of the model's efficiency. And a high score can hide a fault. In
# @figure:late neither forecast sees the flood coming, because neither knows the rain.
#
# The NSE also says little about droughts. An error of 100 m³/s in a flood counts as much as 10,000
# errors of 1 m³/s, though 1 m³/s may be half of the river in a dry autumn. So we also report the
# **[NSE of logarithms](#term-nse-log)**, which the library calls `nse_log`. It is the same formula
# on $\ln Q$. A forecast that is twice too high then costs the same at any flow, so low flows count.
# Zero has no logarithm, so we first add a hundredth of the mean flow, as
# [Pushpalatha et al. (2012)](#pushpalatha-2012) advise.

# %%
logs = np.log(table.clip(lower=0) + table["observed"].mean() / 100)
log_errors = (logs.sub(logs["observed"], axis=0) ** 2).mean()
nse_log = 1 - log_errors / logs["observed"].var(ddof=0)
np.testing.assert_allclose(nse_log["AR"], result.scores.loc["AR", "nse_log"])

# %% tags=["plumbing"]
low = table[table["observed"] < table["observed"].quantile(0.25)].mean()
assert nse["AR"] > nse["Persistence"], "the text says that AR leads on the NSE"
assert nse_log["AR"] < nse_log["Persistence"] - 0.05, "the text says the order turns"
assert low["AR"] > 1.5 * low["observed"], "the text says that AR is too high"

# %% [markdown]
# Now the order is reversed: AR scores {{ nse_log["AR"]:.2f }}, and persistence
# {{ nse_log["Persistence"]:.2f }}. AR was fitted by squared errors, so it serves the floods. On the
# driest quarter of the days it forecasts {{ low["AR"]:.1f }} m³/s on average, when the river
# carries {{ low["observed"]:.1f }}. Choose the score that suits the use of the forecast.
#
# A few floods can decide a sum of squares, so a gain may be luck. The **Diebold-Mariano test** asks
# whether two forecasts' squared errors differ, on average, by more than their scatter allows. Its
# **p-value** is the chance of so large a gap if the two were equally good. Below 0.05, we call the
# gap more than chance. [A later chapter](../p-convex/method.ipynb) builds the test.

# %%
show.text(prose.versus(result, "AR", "Persistence"))

# %% [markdown]
# Ask four things of any published score.
#
# 1. Is it from a test period, or is it *in-sample*, from the data that were fitted?
# 2. How far ahead is it, and with what known? That distance is the **lead**. A model that is given
#    the rain of the day that it forecasts makes a *simulation*, and not a forecast.
# 3. What do persistence and a linear model score on the same days?
# 4. Is the gain more than chance?
