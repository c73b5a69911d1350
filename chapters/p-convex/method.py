# %% [markdown]
# # Blending ARIMA and ANFIS, and scoring fairly
#
# [Flat Brook](../primer/rivers.ipynb), in New Jersey, has 80 years of monthly flows. We could
# forecast next month from this month, or from the usual flow at that time of year. Each forecast
# knows something that the other does not. Would their average be better than both?
#
# [Goyo (2021)](#goyo-2021) takes a weighted mean of an ARIMA and an ANFIS forecast, and reports
# errors many times smaller than ARIMA's. This page works out how much a blend can gain, how to find
# its weight, and how a gain can be false.

# %%
from collections.abc import Callable

import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib import plots
from hydrolib_book import number, prose, show

# %% [markdown]
# ## Two forecasts of one river
#
# We fit on 1945 to 2000, which is 672 months, and test on 2001 to 2024. The first forecast, $L_t$,
# is [AR(1) by Burg's method](../ar-anfis/method.ipynb), with the mean removed but not the seasons.
# The second, $N_t$, is [climatology](#term-climatology): the mean of that calendar month in the
# fitting period.

# %%
brook = hl.load_record("flat-brook-monthly")
training = brook[:"2000"]
parts = {"AR": hl.AR(1), "Climatology": hl.Climatology()}
test = hl.compare(parts, brook, split="2001").forecasts
e1, e2 = (test["observed"] - test[name] for name in parts)

# %%
axes = plots.panels(1, 2, width_ratios=[3, 2])
plots.forecasts(test[["observed", *parts]]["2015":"2018"], ax=axes[0])
axes[1].plot(e1, e2, ".", alpha=0.5)
axes[1].set(xlabel="Error of AR (m³/s)", ylabel="Error of climatology (m³/s)")
show.figure(
    "two",
    axes,
    "Four years of forecasts, and the errors of all test months. Their correlation is "
    f"{e1.corr(e2):.2f}.",
    alt="Two forecasts beside the observed flow, and a scatter of one error against the other.",
)

# %% [markdown]
# In @figure:two the errors mostly go together, because a storm surprises both models. But sometimes
# one is too high while the other is too low, and an average then cancels part of both.
#
# ## When averaging helps
#
# Give the first forecast the weight $p$, and the second $1 - p$, with $p$ from 0 to 1. Such a mean
# is called *convex*. In this chapter $p$ is that weight, and not an order. The blend's error is the
# same mean of the two errors, $e = p\,e_1 + (1 - p)\,e_2$. Square it, and average over time:
#
# $$ \mathrm{MSE}(p)
# = p^2 \sigma_1^2 + (1 - p)^2 \sigma_2^2 + 2p(1 - p)\,\rho\,\sigma_1\sigma_2 . $$
#
# Here $\sigma_1^2$ and $\sigma_2^2$ are the two mean squared errors, and $\rho\,\sigma_1\sigma_2$
# is the mean of $e_1 e_2$. If neither forecast is biased, these are the errors' variances, and
# $\rho$ is their correlation.
#
# This is a parabola in $p$. Its slope is zero at the weight of [Bates and Granger
# (1969)](#bates-1969),
#
# $$ p^* =
# \frac{\sigma_2^2 - \rho\,\sigma_1\sigma_2}{\sigma_1^2 + \sigma_2^2 - 2\rho\,\sigma_1\sigma_2} . $$
#
# Take errors of sizes 2 and 3, with $\rho = 0.5$. Then $p^* = (9 - 3)/(4 + 9 - 6) = 0.857$, and the
# MSE is 3.86. The better part alone has 4, so the blend gains under 4%. Two facts follow from the
# formula.
#
# - The worse forecast earns some weight only if $\rho < \sigma_1/\sigma_2$, where $\sigma_1$ is the
#   smaller error.
# - Two equally good forecasts get $p^* = 1/2$, and the MSE shrinks by the factor $(1 + \rho)/2$. So
#   even unrelated errors only halve it. With $\rho = 0.9$, the gain is 5%.


# %%
def best_p(e1: pd.Series, e2: pd.Series) -> float:
    both = (e1 * e2).mean()
    p = ((e2**2).mean() - both) / ((e1**2).mean() + (e2**2).mean() - 2 * both)
    return float(np.clip(p, 0, 1))


print(f"With hindsight, the best p for the test period is {best_p(e1, e2):.2f}.")

# %% [markdown]
# Move $p$ in @figure:weight. The forecast passes from one part to the other, and the error runs
# along the parabola.


# %%
def mse(p: float) -> float:
    return ((p * e1 + (1 - p) * e2) ** 2).mean()


def at_weight(p: float) -> tuple:
    axes, grid = plots.panels(1, 2, width_ratios=[3, 2]), np.linspace(0, 1, 41)
    blend = test[["observed"]].assign(
        Blend=p * test["AR"] + (1 - p) * test["Climatology"]
    )
    plots.forecasts(blend["2015":"2018"], ax=axes[0]).set_ylim(0, 12)
    axes[1].plot(grid, [mse(weight) for weight in grid], color="#222222")
    axes[1].plot(p, mse(p), "o", ms=9)
    axes[1].set(xlabel="Weight of AR, p", ylabel="Test MSE ((m³/s)²)")
    return axes, f"The MSE is {mse(p) / min(mse(0), mse(1)):.0%} of the better part's."


show.knob(
    "weight",
    "p",
    np.arange(11) / 10,
    at_weight,
    "The blend of AR and climatology, and its error over the whole test period.",
    alt="A blended forecast beside the observed flow, and a dot on a parabola.",
    start=5,
)

# %% [markdown]
# ## Finding p without hindsight
#
# We may not use the weight that we just found. It was chosen on the test period, so it could not
# lose there. Nor may we use the errors of the training fit, because a flexible model's own errors
# look smaller than they will be.
#
# So we rehearse inside the training period, from a **rolling origin** (@figure:rolling). Cut its
# later half into three blocks. For each block, fit both parts on all that comes before it, and
# forecast the block one month at a time. With 672 months, the blocks start after months 336, 448
# and 560. Pool their errors, put them in the formula for $p^*$, and keep the result between 0 and
# 1. Then fit both parts again on all 672 months.

# %%
ax = plots.panels(height=2.1)
for row, (start, stop) in enumerate(
    [(1973, 1982.3), (1982.3, 1991.7), (1991.7, 2001), (2001, 2025)]
):
    ax.barh(
        row, start - 1945, left=1945, height=0.6, color="C5", label="Fit" * (row == 0)
    )
    kind = {0: "Forecast, to learn p", 3: "Test"}.get(row, "")
    colour, hatch = ("C1", "//") if row == 3 else ("C0", "")
    ax.barh(
        row, stop - start, left=start, height=0.6, color=colour, hatch=hatch, label=kind
    )
ax.set_yticks(range(4), ["Trial 1", "Trial 2", "Trial 3", "Final"])
ax.set(xlabel="Year", ylim=(3.6, -0.6))
plots.legend_above(ax)
show.figure(
    "rolling",
    ax,
    "Every forecast comes from a fit to earlier values only.",
    alt="Four bars in which a growing fitting period is followed by a forecast period.",
)


# %%
def trial_errors(model: hl.Forecaster) -> pd.Series:
    blocks = [
        model.fit(training[:start]).predict(training)[start : start + 112]
        for start in (336, 448, 560)
    ]
    return (training["flow"] - pd.concat(blocks)).dropna()


p = best_p(*map(trial_errors, parts.values()))

library = hl.PConvex(*parts.values()).fit(training)
np.testing.assert_allclose([p, 1, 0], [library.p_, library.a_, library.b_])
print(
    f"p = {p:.2f}, for a test MSE of {mse(p):.2f}. The parts have {mse(1):.2f} and {mse(0):.2f}."
)

# %% [markdown]
# The honest weight is well below the one of hindsight, since climatology did better in the earlier
# years. That miss costs about half of the possible gain, and the blend still beats both parts.
#
# The library's blend has two more numbers, $a$ and $b$. They belong to the paper's full form, which
# rescales the second forecast:
#
# $$ \hat Q_t = p\,L_t + (1 - p)(a\,N_t + b) . $$
#
# The paper does not say how it found them. The library regresses the flow on the trial forecasts
# $N_t$. A wet spell can pass for a bias, so it first fits the line on each two thirds of the
# trials, and notes how much the root of the summed squared errors falls on the other third. It
# keeps the line only if the mean of these three gains is over 2.92 standard errors. Otherwise, as
# here, $a = 1$ and $b = 0$.
#
# ## Is the gain more than chance?
#
# For each month, take the blend's squared error less its rival's, and call that $d_t$. If the two
# are equally good, the mean of $d_t$ is zero. The test of [Diebold and Mariano
# (1995)](#diebold-1995) divides the mean by its standard error:
#
# $$ \mathrm{DM} = \frac{\bar d}{s_d / \sqrt n} , $$
#
# where $s_d$ is the standard deviation of the $n$ differences, with the divisor $n - 1$. A negative
# value favours the blend. One beyond about ±2 is more than chance: its [p-value](#term-p-value),
# which has nothing to do with our weight, is below 0.05. Forecasts that reach several steps ahead
# overlap, and the standard error must then allow for that.

# %%
d = (p * e1 + (1 - p) * e2) ** 2 - e1**2
statistic = d.mean() / (d.std() / np.sqrt(len(d)))

result = hl.compare({"AR": hl.AR(1), "Blend": library}, brook, split="2001")
np.testing.assert_allclose(statistic, result.test("Blend", "AR")["statistic"])
print(f"Against AR alone, DM = {statistic:.2f}.")

# %% [markdown]
# That is well inside ±2. Even 24 years cannot show that this blend is better than AR alone.
#
# ## The paper's pair
#
# The paper's parts are [ARIMA](../arima-fuzzy/method.ipynb), and a Gaussian
# [ANFIS](../ar-anfis/network.ipynb) on three lags (@figure:network). Both read the same recent
# flows. The formula tells us what to expect from that.

# %%
show.figure(
    "network",
    plots.network(["$Q_{t-1}$", "$Q_{t-2}$", "$Q_{t-3}$"], 2, output="$N_t$"),
    "The paper's nonlinear part: two Gaussian functions on each of three lags, and eight rules.",
    alt="A five-layer network with three inputs and eight rules.",
)

# %%
arima = hl.ARIMA((2, 0, 2))
anfis = hl.Lagged(
    hl.ANFIS(membership="gaussian", epochs=30, ridge=0), flow_lags=[1, 2, 3]
)
pair = {"ARIMA": arima, "ANFIS": anfis, "Blend": hl.PConvex(arima, anfis)}
papers = hl.compare(pair, brook, split="2001")

# %%
misses = papers.forecasts.sub(papers.forecasts["observed"], axis=0)
show.comparison(papers)
show.text(
    f"The parts' errors have a correlation of {number(misses['ARIMA'].corr(misses['ANFIS']), 2)}.",
    prose.versus(papers, "Blend", "ARIMA"),
)

# %% [markdown]
# The paper argues from a picture in which the series is the *sum* of a linear and a nonlinear part.
# That suggests fitting the network to ARIMA's errors, and adding the two forecasts.
# `hl.ResidualHybrid` does so, and the studies try it too.
#
# ## A leak, made and caught
#
# So a blend that is many times better than both its parts should make us suspicious. The usual
# cause is a [leak](#term-leakage): some path by which the answer reaches its own forecast.
#
# Here is an easy one to make, with the AR model alone. A table of lags is one row shorter than its
# series, so its forecasts are easily stored one row too early. The forecast for next month, which
# has read this month's flow, then sits beside this month.

# %%
ar = hl.AR(1).fit(training)


def honest(flow: pd.Series) -> pd.Series:
    return ar.predict(flow)


def leaky(flow: pd.Series) -> pd.Series:
    return ar.predict(flow).shift(-1)  # WRONG: one row too early


# %%
shown = test[["observed"]].assign(
    Honest=honest(brook["flow"]), Leaky=leaky(brook["flow"])
)
squares = (shown.sub(shown["observed"], axis=0) ** 2).mean()
show.figure(
    "leak",
    plots.forecasts(shown["2015":"2018"]),
    f"The honest forecast has an MSE of {squares['Honest']:.2f}, and the leaky one "
    f"{squares['Leaky']:.2f}.",
    alt="An honest forecast that turns a month after the flow, and a leaky one that turns with it.",
)

# %% [markdown]
# The sign of it is in @figure:leak. An honest forecast turns *after* the river does, and the leaky
# one turns with it. If we then regress the test flows on the leaky forecast, as $a$ and $b$ do, the
# line undoes the AR model, and the error falls to nothing.
#
# There is a sure way to catch this. Change the flow from some month on, **that month included**. No
# forecast up to and including that month may move, since all were issued before the change.


# %%
def looks_ahead(forecast: Callable, month: str = "2010-06") -> bool:
    changed = brook["flow"].copy()
    changed[month:] += 100
    before, after = forecast(brook["flow"])[:month], forecast(changed)[:month]
    return not np.allclose(before, after, equal_nan=True)


assert looks_ahead(leaky) and not looks_ahead(honest)

# %% [markdown]
# A check that changes only the *later* months would miss this leak of one row. Every forecaster in
# the library passes the strict check.
#
# ## What to take away
#
# - A blend gains most when its parts are equally good and know different things.
# - It is insurance against choosing the worse model. It is seldom much better than the better one.
# - A weight is a parameter. Learn it from forecasts inside the training period.
# - When a gain is far beyond what the parts allow, look for a leak.
#
# The [replication](replication.ipynb) sets the paper's figures beside ours.
