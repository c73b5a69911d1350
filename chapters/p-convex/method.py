# %% [markdown]
# # Blending ARIMA and ANFIS, and scoring fairly
#
# [Flat Brook](../primer/rivers.ipynb) is a small river in New Jersey, high in early spring and low
# in late summer. It has 80 years of monthly flows. We could forecast next month from this month, or
# from the usual flow at that time of year. Each forecast knows something that the other does not.
# Would their average be better than both?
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
from hydrolib_book import show

# %% [markdown]
# ## Two forecasts of one river
#
# We fit on 1945 to 2000, the first 70% of the record, and test on 2001 to 2024. The first forecast
# is [AR(1)](../ar-anfis/method.ipynb). It starts from the long-term mean, and adds a share of last
# month's departure from that mean. It knows whether the river is high now, but not the season. The
# second is [climatology](#term-climatology): the mean of that calendar month in the fitting period.
# It knows the season, but not the state of the river.
#
# An error is the observed flow less the forecast. We call the errors of AR $e_1$, and those of
# climatology $e_2$.

# %%
brook = hl.load_record("flat-brook-monthly")
training = brook[:"2000"]
parts = {"AR": hl.AR(1), "Climatology": hl.Climatology()}
test = hl.compare(parts, brook, split="2001").forecasts
e1 = test["observed"] - test["AR"]
e2 = test["observed"] - test["Climatology"]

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

errors = pd.DataFrame({"AR": e1, "Climatology": e2, "Their average": (e1 + e2) / 2})
show.table(
    "months",
    errors["2001-01":"2001-04"],
    "The errors of the first four test months, in m³/s. Below zero, the forecast was too high.",
    decimals=2,
)
march, february = errors.loc["2001-03-01"], errors.loc["2001-02-01"]
assert (march > 0).all(), "the text says that both were too low in March"
assert february["AR"] > 0 > february["Climatology"], (
    "the text says that February's errors cancel"
)
assert abs(february["Their average"]) < february[:2].abs().min(), (
    "the text says that it beats both"
)
assert e1.corr(e2) > 0.6, "the text says that the errors mostly go together"

# %% [markdown]
# Look at two months in @table:months. In March both forecasts were too low. Their average is then
# too low as well, and its error lies between theirs. In February, AR was too low by
# {{ february["AR"]:.2f }} m³/s, and climatology was too high by {{ -february["Climatology"]:.2f }}.
# The errors nearly cancel, so the average misses by only {{ abs(february["Their average"]):.2f }}.
#
# A blend can beat both its parts only in months like February. On the right of @figure:two, those
# are the points at the upper left and the lower right. They are {{ (e1 * e2 < 0).mean():.0% }} of
# all months. In the others, a storm or a drought surprises both models in the same way.
#
# ## The error of a blend
#
# The two weights need not be equal. Give the first forecast, $L_t$, the weight $p$. Give the
# second, $N_t$, what is left:
#
# $$ \hat Q_t = p\,L_t + (1 - p)\,N_t . $$
#
# With $p$ from 0 to 1, the blend always lies between its parts. Such a mean is called *convex*. (In
# this chapter $p$ is that weight, and not the order of a model.)
#
# What is the blend's error? The weights add up to 1, so we can write the observed flow as $Q_t =
# p\,Q_t + (1 - p)\,Q_t$. Subtract the blend from that, term by term:
#
# $$ e = p\,(Q_t - L_t) + (1 - p)(Q_t - N_t) = p\,e_1 + (1 - p)\,e_2 . $$
#
# So the errors are blended just as the forecasts are. We judge a forecast by its [mean squared
# error](#term-mae), the MSE. First square $e$, with $(x + y)^2 = x^2 + y^2 + 2xy$:
#
# $$ e^2 = p^2 e_1^2 + (1 - p)^2 e_2^2 + 2p(1 - p)\,e_1 e_2 . $$
#
# Then take the mean over all months. The weight is the same in each month, so we need only three
# means. Call the mean of $e_1^2$ $\sigma_1^2$: it is the MSE of AR. Likewise $\sigma_2^2$ is the
# MSE of climatology. Call the mean of $e_1 e_2$ $c$. Then
#
# $$ \mathrm{MSE}(p) = p^2 \sigma_1^2 + (1 - p)^2 \sigma_2^2 + 2p(1 - p)\,c . $$
#
# A month like March adds to $c$, because its two errors have the same sign. A month like February
# takes from it. The smaller $c$ is, the better the blend.

# %%
mse1, mse2, c = (e1**2).mean(), (e2**2).mean(), (e1 * e2).mean()


def mse(p: float) -> float:
    return p**2 * mse1 + (1 - p) ** 2 * mse2 + 2 * p * (1 - p) * c


average = (test["AR"] + test["Climatology"]) / 2
np.testing.assert_allclose(mse(0.5), ((test["observed"] - average) ** 2).mean())
assert mse(0.5) < mse1 < mse2, (
    "the text says that the average beats AR, the better part"
)

# %% [markdown]
# On Flat Brook the two MSEs are {{ mse1:.2f }} and {{ mse2:.2f }}, and $c$ is {{ c:.2f }}. For the
# plain average, $p = 1/2$, the formula takes a quarter of each MSE and half of $c$. That makes
# {{ mse(0.5):.2f }}, a little less than either part. The check in the code confirms it from the
# forecasts themselves.
#
# Now move $p$ in @figure:weight. The forecast passes from one part to the other, and the error runs
# along a parabola.


# %%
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
    np.arange(6) / 5,
    at_weight,
    "The blend of AR and climatology, and its error over the whole test period.",
    alt="A blended forecast beside the observed flow, and a dot on a parabola.",
    start=3,
)

# %% [markdown]
# ## The best weight
#
# At the bottom of the parabola the slope is zero. Differentiate the three terms of the MSE with
# respect to $p$, one at a time:
#
# $$ 2p\,\sigma_1^2 - 2(1 - p)\,\sigma_2^2 + 2(1 - 2p)\,c = 0 . $$
#
# Divide by 2. Keep the terms with $p$ on the left, and move the others to the right:
#
# $$ p\,(\sigma_1^2 + \sigma_2^2 - 2c) = \sigma_2^2 - c . $$
#
# One more division gives the weight of [Bates and Granger (1969)](#bates-1969):
#
# $$ p^* = \frac{\sigma_2^2 - c}{\sigma_1^2 + \sigma_2^2 - 2c} . $$
#
# Read it this way: the worse the second forecast is, the more weight goes to the first. The result
# can fall outside 0 to 1. The blend must be convex, so we then take the nearer end.


# %%
def best_p(e1: pd.Series, e2: pd.Series) -> float:
    mse1, mse2, c = (e1**2).mean(), (e2**2).mean(), (e1 * e2).mean()
    p = (mse2 - c) / (mse1 + mse2 - 2 * c)
    return float(np.clip(p, 0, 1))


hindsight = best_p(e1, e2)
assert mse(hindsight) < min(mse(hindsight - 0.01), mse(hindsight + 0.01))

# %% [markdown]
# For our test period the best weight is {{ hindsight:.2f }}. Its MSE is {{ mse(hindsight):.2f }},
# which is only {{ 1 - mse(hindsight) / mse1:.0% }} below that of AR alone.
#
# Is such a small gain usual? To see, write $c = \rho\,\sigma_1\sigma_2$. If neither forecast is too
# high or too low on average, $\rho$ is the correlation of their errors. Try errors of sizes
# $\sigma_1 = 2$ and $\sigma_2 = 3$, with $\rho = 0.5$. Then $c = 3$, and $p^* = (9 - 3)/(4 + 9 - 6)
# = 6/7$. The MSE is $(36 \times 4 + 9 + 12 \times 3)/49 = 3.86$. The better part alone has 4, so
# the gain is under 4%. Two general facts follow in the same way.
#
# - **A worse forecast helps only if it is different enough.** It gets some weight when $p^* < 1$.
#   The top of the fraction must then be less than the bottom, which leaves $c < \sigma_1^2$. That
#   is $\rho < \sigma_1/\sigma_2$. In the example, $\rho$ must be below 2/3.
# - **Two equally good forecasts gain little if their errors go together.** Put $\sigma_1 = \sigma_2
#   = \sigma$. Then $p^* = 1/2$, and the MSE is $\sigma^2/4 + \sigma^2/4 + \rho\,\sigma^2/2$, or
#   $\sigma^2 (1 + \rho)/2$. With $\rho = 0.9$ the gain is 5%. Even unrelated errors only halve it.
#
# ## Finding p without hindsight
#
# We may not use the weight that we just found. It was chosen on the test period, so it could not
# lose there. A forecaster in 2000 did not have those errors.
#
# The errors of the training fit will not do either. A flexible model follows the values that it was
# fitted to, so its errors there look too small, and it would get too much weight.
#
# So we rehearse inside the training period. Imagine that it is the end of 1972, with 336 of the 672
# training months behind us. Fit both parts on those. Forecast the next 112 months, each from the
# flows before it, and note the errors. Then move on by 112 months, fit again, and repeat. This is
# called a **rolling origin** (@figure:rolling). Starting halfway leaves even the first fit enough
# data. Using three blocks is a compromise, since each block costs one more fit.

# %%
ax = plots.panels(height=2.1)
edges = 1945 + np.array([336, 448, 560, 672, 960]) / 12
rows, starts, lengths = np.arange(4), edges[:-1], np.diff(edges)
ax.barh(rows, starts - 1945, 0.6, 1945, color="C5", label="Fit")
ax.barh(
    rows[:3], lengths[:3], 0.6, starts[:3], color="C0", label="Forecast, to learn p"
)
ax.barh(3, lengths[3], 0.6, starts[3], color="C1", hatch="//", label="Test")
ax.set_yticks(rows, ["Trial 1", "Trial 2", "Trial 3", "Final"])
ax.set(xlabel="Year", ylim=(3.6, -0.6))
plots.legend_above(ax)
show.figure(
    "rolling",
    ax,
    "Every forecast comes from a fit to earlier values only.",
    alt="Four bars in which a growing fitting period is followed by a forecast period.",
)

# %% [markdown]
# The three trials give 336 honest errors for each part. We put them in the formula for $p^*$. Last,
# both parts are fitted again on all the training months. `hl.PConvex` does all of this.


# %%
def trial_errors(model: hl.Forecaster) -> pd.Series:
    blocks = []
    for start in (336, 448, 560):
        model.fit(training[:start])
        forecast = model.predict(training)  # each month, from the months before it
        blocks.append(forecast[start : start + 112])
    return (training["flow"] - pd.concat(blocks)).dropna()


p = best_p(trial_errors(hl.AR(1)), trial_errors(hl.Climatology()))

library = hl.PConvex(hl.AR(1), hl.Climatology()).fit(training)
np.testing.assert_allclose([p, 1, 0], [library.p_, library.a_, library.b_])
assert p < hindsight - 0.1 and mse(p) < mse1, (
    "the text says that a lower weight still gains"
)

# %% [markdown]
# The honest weight is {{ p:.2f }}. It is below the weight of hindsight, because climatology did
# better in the earlier years. Its test MSE is {{ mse(p):.2f }}, against {{ mse1:.2f }} for AR. So
# we lose part of the possible gain, but the blend still beats both parts.
#
# ## Two more numbers: a and b
#
# Suppose that the second forecast always swings too little: it says 4 when the flow is 5, and 2
# when the flow is 1. A straight line mends that. Double the forecast and subtract 3, and both are
# right. The paper allows such a line, with a slope $a$ and an intercept $b$:
#
# $$ \hat Q_t = p\,L_t + (1 - p)(a\,N_t + b) . $$
#
# It does not say how they were found. The library regresses the flow on the trial forecasts $N_t$.
# But a wet decade can look like a fault of the model, so it checks the line first:
#
# 1. Fit the line on two thirds of the trial forecasts.
# 2. Note how much it lowers the error of the other third. Do this for each third.
# 3. Keep the line only if the mean of the three gains is over 2.92 standard errors. That is the 5%
#    limit of a one-sided t test on three values.
#
# Otherwise $a = 1$ and $b = 0$, which changes nothing. That is what happened above.
#
# ## Is the gain more than chance?
#
# The blend won some months and lost others. With other weather, might it have lost overall? For
# each month, take the blend's squared error less that of AR, and call it $d_t$. In February 2001
# the blend's error was small, so $d_t$ is negative. If the two forecasts were equally good, the
# $d_t$ would scatter around zero.
#
# This is the question of a paired t test. The mean $\bar d$ of $n$ values has the standard error
# $s_d/\sqrt n$, where $s_d$ is their standard deviation. The test of [Diebold and Mariano
# (1995)](#diebold-1995) counts how many standard errors the mean lies from zero:
#
# $$ \mathrm{DM} = \frac{\bar d}{s_d / \sqrt n} . $$
#
# A negative value favours the blend. One beyond about ±2 is more than chance: its
# [p-value](#term-p-value), which has nothing to do with our weight, is below 0.05.

# %%
blend_error = p * e1 + (1 - p) * e2
d = blend_error**2 - e1**2
standard_error = d.std() / np.sqrt(len(d))
statistic = d.mean() / standard_error

result = hl.compare({"AR": hl.AR(1), "Blend": library}, brook, split="2001")
np.testing.assert_allclose(statistic, result.test("Blend", "AR")["statistic"])
assert d["2001-02-01"] < 0, "the text says that the blend won February 2001"
assert -1.5 < statistic < 0, "the text says that the gain is well within chance"

# %% [markdown]
# The mean is {{ d.mean():.2f }} and its standard error is {{ standard_error:.2f }}, so DM is
# {{ statistic:.2f }}. That is well inside ±2. Even 24 years cannot show that this blend is better
# than AR alone. (Forecasts that reach several steps ahead share their surprises. The library then
# allows for that in the standard error.)
#
# ## The paper's pair
#
# The paper's $L_t$ is [ARIMA](../arima-fuzzy/method.ipynb), a linear model. Its $N_t$ is a
# nonlinear one: an [ANFIS](../ar-anfis/network.ipynb) that reads the last three values
# (@figure:network). The paper does not give its size. We take the smallest grid, with two functions
# on each input. We train it for 30 [epochs](#term-epoch), a round number that we did not tune, and
# with no [ridge](#term-ridge), since the paper has none. The ARIMA order is that of its first case.
#
# Before you run it, think of what the formula predicts. Both parts read the same recent flows, so
# the same storms will surprise them.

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
show.comparison(papers)
misses = papers.forecasts.sub(papers.forecasts["observed"], axis=0)
rho, paper_mse = misses["ARIMA"].corr(misses["ANFIS"]), papers.scores["mse"]
gain = 1 - paper_mse["Blend"] / paper_mse[["ARIMA", "ANFIS"]].min()
assert rho > 0.8 and 0 < gain < 0.1, (
    "the text says that the errors agree, and the gain is small"
)
assert abs(paper_mse["ARIMA"] / paper_mse["ANFIS"] - 1) < 0.1, (
    "the text says equally good"
)

# %% [markdown]
# The two parts are about equally good, and their errors have a correlation of {{ rho:.2f }}. With
# the ideal weight, our rule $(1 + \rho)/2$ promises a gain of about {{ (1 - rho) / 2:.0% }}. With
# its learned weight, the blend's MSE is {{ gain:.0% }} below that of its better part.
#
# The paper thinks of a series as the *sum* of a linear and a nonlinear part. That suggests another
# design: fit the network to ARIMA's errors, and add the two forecasts. `hl.ResidualHybrid` does so,
# and the studies try it too.
#
# ## A leak, made and caught
#
# So a blend that is many times better than its parts should make us look again. One possible cause
# is a [leak](#term-leakage): a path by which the answer reaches its own forecast. We now make one
# on purpose, from two slips. **Both are wrong practice.**
#
# **The first slip is to store the forecasts one row too early.** A table of lags is shorter than
# its series, so its rows must be matched to dates again, and it is easy to be out by one. The
# forecast for April, which has read March's flow, then sits beside March (@table:slip).
#
# We use the library's default ANFIS here. Its ridge makes it smoother than the paper's plain one,
# and we shall see why that matters.

# %%
flow = brook["flow"]
smooth = hl.Lagged(hl.ANFIS(membership="gaussian", epochs=30), flow_lags=[1, 2, 3])
smooth.fit(training)
on_time = smooth.predict(flow)
early = on_time.shift(-1)  # WRONG: each month gets the forecast for the month after

# %%
slip = pd.DataFrame({"Observed": flow, "Forecast": on_time, "One row early": early})
show.table(
    "slip",
    slip["2001-01":"2001-05"],
    "The last column is the middle one, moved up by a row. It now peaks with the flow. In m³/s.",
    decimals=2,
)
peaks = slip["2001-01":"2001-05"].idxmax()
assert peaks["One row early"] == peaks["Observed"] < peaks["Forecast"], (
    "the caption says so"
)

# %% [markdown]
# The misplaced forecast holds the answer, but in a weakened form. Take a simple model that says:
# next month is 2 plus 0.4 times this month. If March's flow is 7, its forecast for April is 4.8.
# Stored beside March, 4.8 is still a poor match for 7.
#
# **The second slip is to fit $a$ and $b$ on the test period.** The regression finds that it can
# undo the model: $2.5 \times 4.8 - 5 = 7$, exactly. The same line works in every month. In general,
# if the misplaced forecast is $N_t = k + \phi\,Q_t$, then
#
# $$ Q_t = \frac{1}{\phi}\,N_t - \frac{k}{\phi} , $$
#
# so $a = 1/\phi$ and $b = -k/\phi$ give no error at all. An ANFIS also reads two older months, and
# it bends, so a line can undo only part of it. Let us see how much. We score the rescaled ANFIS
# alone. With the paper's first weight, $p = 0.02$, that is nearly the whole blend.

# %%
observed = flow["2001-01":"2024-11"]  # the last month has no later forecast to borrow


def rescaled_on_test(forecast: pd.Series) -> pd.Series:
    forecast = forecast[observed.index]
    a, b = np.polyfit(forecast, observed, 1)  # WRONG: this reads the test flows
    return a * forecast + b


def with_slips(forecast: pd.Series) -> dict[str, float]:
    versions = {
        "Honest": forecast,
        "a and b fitted on the test": rescaled_on_test(forecast),
        "One row early": forecast.shift(-1),
        "Both slips": rescaled_on_test(forecast.shift(-1)),
    }
    return {name: ((observed - f) ** 2).mean() for name, f in versions.items()}


leaks = pd.DataFrame(
    {
        "Smooth ANFIS": with_slips(on_time),
        "Plain ANFIS": with_slips(anfis.fit(training).predict(flow)),
        "AR(1)": with_slips(hl.AR(1).fit(training).predict(flow)),
    }
)

# %%
show.table(
    "leak", leaks, "Test MSE on Flat Brook, in (m³/s)², with each slip.", decimals=2
)
shown = test[["observed"]].assign(Honest=on_time)
shown["Both slips (wrong)"] = rescaled_on_test(early)
show.figure(
    "leak",
    plots.forecasts(shown["2015":"2018"]),
    "The smooth ANFIS. Its honest forecast turns after the river does. The leaking one turns with "
    "the river.",
    alt="An honest forecast that turns a month after the flow, and a leaky one that turns with it.",
)
left = leaks / leaks.loc["Honest"]
own, both = left["Smooth ANFIS"], left.loc["Both slips"]
assert own["a and b fitted on the test"] > 0.95, (
    "the text says that this alone does little"
)
assert own["Both slips"] < 0.4 < own["One row early"], "the text says that both do most"
assert both["AR(1)"] < 1e-9, "the text says that AR(1) is undone exactly"
assert both["Plain ANFIS"] > both["Smooth ANFIS"] + 0.1, (
    "the text says that it leaks less"
)

# %% [markdown]
# Read down the first column of @table:leak. Fitting $a$ and $b$ on the test period does almost
# nothing alone, since two numbers cannot learn many months. The early row alone removes
# {{ 1 - own["One row early"]:.0% }} of the MSE. Together the slips remove
# {{ 1 - own["Both slips"]:.0% }}, where honest blending gave a few percent.
#
# Now read along the last row. AR(1) is undone exactly, as the algebra said. The plain ANFIS is free
# to bend, and leaks least. The nearer a forecast is to a straight line in the last value, the
# larger the false gain.
#
# These slips are a possible cause of the paper's small errors, and not a proven one. We have not
# seen its code. The [replication](replication.ipynb) tries them on the paper's own series.
#
# ### Catching it
#
# The first sign is in @figure:leak. A forecast from past flows cannot know of a storm, so it rises
# only *after* the river does. Be suspicious of one that rises with it.
#
# There is also a test. Change the flow from some month on, **that month included**, and run
# everything again. No forecast up to and including that month may move, since all were issued
# before the change. Any month and any large change will do.


# %%
def looks_ahead(forecast: Callable, month: str = "2010-06") -> bool:
    changed = flow.copy()
    changed[month:] += 100
    before, after = forecast(flow)[:month], forecast(changed)[:month]
    return not np.allclose(before, after, equal_nan=True)


def leaky(flow: pd.Series) -> pd.Series:
    return smooth.predict(flow).shift(-1)


assert looks_ahead(leaky)
assert not looks_ahead(smooth.predict)

# %% [markdown]
# A test that changes only the *later* months would miss this leak of one row. The strict test
# catches the second slip too, if the function includes the fitting of $a$ and $b$. Every forecaster
# in the library passes it.
#
# ## What to take away
#
# - A blend gains most when its parts are equally good and know different things.
# - It is insurance against choosing the worse model. It is seldom much better than the better one.
# - A weight is a parameter. Learn it from forecasts inside the training period.
# - When a gain is far beyond what the parts allow, look for a leak.
#
# The [replication](replication.ipynb) sets the paper's figures beside ours.
