# %% [markdown]
# # Forecast your river
#
# It is 15 April 1997 on the [Au Saumon](../primer/rivers.ipynb), in Québec. The river is falling.
# But deep snow still lies on the hills, and a few warm days would send it into the river. None
# of the five papers' models could know that. They see only the last few flows and rains.
#
# `Auto` is this book's forecaster for real use. It gives the methods of the earlier chapters more
# to read, and averages many of them. One command runs it on your own river:
#
# ```console
# hydrolib forecast river.csv --steps 7
# ```
#
# This page fits it on 1990 to 1995, and opens it up. [The next](intervals.ipynb) makes its
# intervals, and checks them.
#
# `Auto` has many constants. Where no source is given, a constant was chosen by trial, on the book's
# own rivers and on 29 other records. The Au Saumon was among them, so this page's scores flatter a
# little. The [benchmarks](../../docs/benchmarks.md) test it on rivers that played no part.

# %%
import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import show

# %%
river = hl.load_record("au-saumon")["1990":"1997"]
training = river[:"1995"]

# %% [markdown]
# ## What the basin holds
#
# The primer showed how [snow and soil](../primer/basin.ipynb) decide what becomes of rain. `Auto`
# keeps a simple store for each.
#
# ### Snow
#
# A basin's slopes are not all at the gauge's temperature. So we keep five snowpacks, as the model
# CemaNeige does ([Valéry et al. 2014](#valery-2014)). Ours are at 4 and 2 °C below the recorded
# temperature, at it, and at 2 and 4 °C above. Air cools by about 0.65 °C in 100 m of height, so
# they span some 1,200 m. Let $T$ be one such temperature, and $P$ the day's precipitation in mm.
#
# Near freezing, a day can bring both snow and rain. So all of $P$ falls as snow below −1 °C, and
# none of it above 2 °C. Between, the share is $(2 - T)/3$. The pack $K$ starts empty. It can lose
# 3 mm a day for each degree above freezing, which is a usual rate, but no more than it holds:
#
# $$ \text{melt} = \min\big(K + \text{snowfall},\; 3 \max(T, 0)\big), \qquad
# K \leftarrow K + \text{snowfall} - \text{melt} . $$
#
# Take a pack of 40 mm, and 6 mm of precipitation at 1 °C. A third of it, 2 mm, is snow, and 4 mm is
# rain. Then 3 mm melts, and the pack ends at 39 mm. The basin's rain, melt and pack are the means
# over the five.


# %%
def snow(precip: np.ndarray, temp: np.ndarray) -> pd.DataFrame:
    pack, days = np.zeros(5), []
    for P, T in zip(precip, temp[:, None] + [-4, -2, 0, 2, 4], strict=True):
        snowfall = P * np.clip((2 - T) / 3, 0, 1)
        melt = np.minimum(pack + snowfall, 3 * np.maximum(T, 0))
        pack = pack + snowfall - melt
        days.append([P - snowfall.mean(), melt.mean(), pack.mean()])
    return pd.DataFrame(days, index=river.index, columns=["rain", "melt", "pack"])


water = snow(river["precip"].to_numpy(), river["temp"].to_numpy())

# %% [markdown]
# ### Soil
#
# The soil is a simpler form of the one in [GR4J](#term-conceptual-model)
# ([Perrin et al. 2003](#perrin-2003)). GR4J calibrates its capacity, and we fix it at a middling
# 200 mm. $S$ is the share of it that is full, and starts at one half for want of better knowledge.
#
# Each day the soil is offered the rain and the melt, less an evaporation of 0.13 mm for each degree
# above −5 °C. That is the formula of [Oudin et al. (2005)](#oudin-2005), with the sunshine held at
# one typical value. With the recorded temperature $T$, the offer is
# $W = (\text{rain} + \text{melt} - 0.13 \max(T + 5, 0)) / 200$, as a share of the store.
#
# A full soil takes in nothing more, and an empty one gives nothing up. These two rules have that
# shape, and keep $S$ between 0 and 1:
#
# $$ S \leftarrow \frac{S + \tanh W}{1 + S \tanh W} \quad\text{if } W > 0, \qquad
# S \leftarrow S\, e^{W (2 - S)} \quad\text{otherwise.} $$
#
# The first is GR4J's own, and the second is close to GR4J's for a day's evaporation. After that, a
# wet soil drains a little: $S \leftarrow S\,(1 - 0.01\,S^4)$. A full soil so loses 1% a day, as it
# does in GR4J.


# %%
def soil(surplus: np.ndarray) -> np.ndarray:
    S, levels = 0.5, []
    for W in surplus / 200:
        if W > 0:
            S = (S + np.tanh(W)) / (1 + S * np.tanh(W))
        else:
            S *= np.exp(W * (2 - S))
        S *= 1 - 0.01 * S**4
        levels.append(S)
    return np.array(levels)


evaporation = 0.13 * (river["temp"] + 5).clip(lower=0)
water["soil"] = soil((water["rain"] + water["melt"] - evaporation).to_numpy())

library, both = stats.wetness(river, training), ["rain", "melt", "soil"]
np.testing.assert_allclose(water[both], library[both], atol=1e-5)
water.loc["1997-04-15"].round(2)

# %%
year = slice("1996-10", "1997-09")
axes = plots.panels(3, sharex=True, height=4.6)
plots.hydrograph(river[["flow"]][year], ax=axes[0])
axes[1].plot(water["pack"][year])
axes[2].plot(water["soil"][year], color="C2")
axes[1].set_ylabel("Snowpack (mm)")
axes[2].set_ylabel("Soil (share full)")
show.figure(
    "stores",
    axes,
    "A year on the Au Saumon. The flood comes as the snow goes.",
    alt="Flow, a snowpack that builds through winter and melts in spring, and the soil's water.",
)
assert water["pack"]["1997-04-15"] > 100, "the text says that deep snow still lies"
assert river["flow"].diff()["1997-04-15"] < 0, "the text says that the river falls"

# %% [markdown]
# None of these constants is fitted to the river, so the stores in @figure:stores are only indices.
# They need the right timing, and not the right size. A regression finds how much each one matters.
#
# ## The members
#
# @table:inputs lists what `Auto` reads. All of it is known on the day when the forecast is issued.
# The spans of days were chosen by trial, to cover both quick and slow parts of a basin's answer.

# %%
inputs = {
    "The river": "The latest flow; its last three changes; its relative growth; any rise; "
    "its distance from a "
    "mean that fades by half in 7 days, and from the last ten days' lowest",
    "The rain": "The last four days' rain; rain times S², and times the flow, its rise, its "
    "fall, yesterday's rain and the temperature; the wetness, which is a mean of rain "
    "and melt that fades by half in 5 days",
    "The stores": "The soil S; the snow, as tanh(K / 100); the melt; the flow times the snow "
    "times the day's warming; "
    "the runoff, which is rain and melt times S², through two stores",
    "The weather": "The temperature and its change; waves that repeat once and twice a year",
}
show.table(
    "inputs",
    pd.Series(inputs, name="inputs"),
    "Auto's inputs. Those that a record cannot supply are left out.",
)

# %% [markdown]
# That is over thirty inputs, which is too many for clustering. So each member is a [guarded
# HIS](../his/tuning.ipynb) whose *lines* use all the inputs, but whose *rules* are told apart by
# only a few. There are three kinds. Four rules each were enough, by trial.
#
# | Member | Rules | What decides which rule applies | The idea |
# |---|---|---|---|
# | HIS on the rise | 4 | Flow, its growth, two days' rain | Rises and falls differ |
# | HIS on the stores | 4 | Flow, its change, rain, wetness, snow | Wet and dry soils differ |
# | HIS on the snow | 4 | Flow, temperature, snow | Frost and melt differ |
#
# Each kind has its lines fitted three times: to $Q^{1/4}$, to $Q^{1/2}$ and to $Q$ itself. A low
# power attends to low flows, and $Q$ attends to floods. That makes nine members. The last is
# [persistence](#term-persistence).
#
# ## Weighing them
#
# We need each member's error on days that it has not seen. So the training period is cut into four
# blocks of time. A member's lines are fitted on three and forecast the fourth, four times over.
# This is [cross-validation](#term-cross-validation). More blocks would cost more fits, and fewer
# would leave each fit less to learn from. The forecasts, turned back into flows, are the member's
# *trials*. Unlike a rolling origin, this also fits on later blocks, but all of them lie before the
# test. The rules are placed once, on the whole training period, so the trials flatter a little.
#
# For new days, the lines come from all four blocks, and then go on learning. Least squares needs
# only the sums $A^\top A$ and $A^\top y$ over the rows, and a new day just adds to them. `Auto`
# solves again whenever the record has grown by 6%, from the days whose outcome is already known. A
# smaller step would cost more time, and change the lines very little.
#
# One typing error could spoil those sums for good. So `Auto` does not learn from a very large value
# that is over seven times both of its neighbours, and it warns of that value. A slipped decimal
# point gives ten times, and most real floods give less than seven.

# %%
model = hl.Auto().fit(training)
trials = model.trials()
trial_error = (trials.sub(training["flow"], axis=0) ** 2).mean()
mse = trial_error.drop("persistence")

# %% [markdown]
# [The chapter on blends](../p-convex/method.ipynb) had a formula for the best weights. With nine
# members that are much alike, that formula gives large weights of both signs, which suit one flood
# and fail on the next. `Auto` uses a steadier rule:
#
# $$ \text{weight} \propto \mathrm{MSE}^{-4} . $$
#
# A member with 10% more error gets $1.1^{-4} = 0.68$ times the weight. With the power 0 all members
# would count alike, and with a very high power the best would take all. The power 4 lies between,
# and was chosen by trial.
#
# Persistence gets a share of its own, which depends on how much evidence the record holds. Let
# $\Delta Q$ be the daily changes in the training period:
#
# $$ m = \frac{(\sum \Delta Q^2)^2}{\sum \Delta Q^4}, \qquad \text{share of persistence}
# = \frac{1}{1 + (m/6)^2} . $$
#
# If the record had six equal jumps and nothing else, $m$ would be 6, and the share one half. So
# $m$ counts, in effect, the floods. On a desert river with a handful of them, no fit deserves much
# trust. The nine members divide the rest. Their slopes are also pulled toward zero, by a
# [ridge](#term-ridge) that grows as $1/m^4$. The 6 and both powers were chosen by trial.

# %%
squares = training["flow"].diff() ** 2
m = squares.sum() ** 2 / (squares**2).sum()
share = 1 / (1 + (m / 6) ** 2)
weights = (1 - share) * mse**-4 / (mse**-4).sum()
weights["persistence"] = share

members = model.members(river["1996":])
forecast = members @ weights
np.testing.assert_allclose(forecast, model.predict(river["1996":]))

# %% [markdown]
# The weighted mean is `Auto`'s forecast, as the check confirms. Does averaging help? In
# @table:members, compare its error on the two years that followed with each member's.

# %%
later = river["flow"]["1996":]
test = (members.assign(Auto=forecast).sub(later, axis=0) ** 2).mean() ** 0.5
table = pd.DataFrame(
    {"trial RMSE": trial_error**0.5, "weight": weights, "test RMSE": test}
).loc[test.index]
show.table(
    "members",
    table,
    "The members, one day ahead. Errors are in mm/day, and the test years are 1996 and 1997.",
    decimals=3,
)
show.text(
    f"The average is better than {(test[:9] > test['Auto']).sum()} of its nine members.",
    f"The best in the trials was “{mse.idxmin()}”, and the best in the test is "
    f"“{test[:9].idxmin()}”.",
    "We cannot know the winner beforehand, which is the reason to average.",
)

# %% [markdown]
# ## Further ahead, and other records
#
# For each further day ahead, up to two weeks, the members keep their rules and refit their lines.
# The weights are found again, with $m$ multiplied by the lead, since persistence is worth less with
# each day. Beyond two weeks, new fits gain nothing. There the forecast fades toward the usual flow
# for the season, as quickly as the river's own wet and dry spells fade.
#
# The forecast does not know the coming weather. Beyond the time that rain takes to reach the gauge,
# that is nearly all of its error. If you have a forecast of rain, give it with `--future-precip`.

# %%
outlook = model.forecast(5, level=0.9, history=river[:"1997-04-15"])

# %%
ax = plots.fan(river["1997-03-25":"1997-04-15"], {0.9: outlook})
ax.plot(river["flow"][outlook.index], "x", color="#222222")
show.figure(
    "fan",
    ax,
    "The forecast of 15 April 1997. Crosses mark what then happened.",
    alt="Three weeks of flow, then five forecasts in a widening band, with the observed values.",
)
for flows in (outlook["forecast"], river["flow"][outlook.index]):
    assert flows.iloc[-1] > river["flow"]["1997-04-15"], "the text says that both rise"

# %% [markdown]
# @figure:fan is the forecast for the day that we began with. It turns upward, as the river did. It
# cannot know how warm or wet the days will be, so its band is wide. That band is the subject of
# [the next page](intervals.ipynb).
#
# Real records have gaps. Up to three missing flows are filled with forecasts, and in a longer gap
# the forecast fades toward the usual flow. A further input, such as a gauge upstream, may also
# stop. Its last value stands in for three steps. After that it is too old to trust, and a model
# that was fitted without it takes over. A note with the forecast says what was done.
#
# A monthly or annual record cannot support so many inputs, nor can one with under 500 values. It
# gets a mix of AR models, a regression on rain, persistence and climatology, weighted in a like
# way. With under 25 values, too few to fit and test an AR model, it gets only the last two.
#
# A month's mean hides how the month ended, and the next one starts from there. So if you average a
# daily record, keep the last flow of each month. `Auto` then adds regressions on it, as
# `hydrolib forecast --resample monthly` does by itself.

# %%
months = hl.resample(hl.load_record("leaf-river"), "monthly", end_flow=True)
for name, columns in {
    "Means alone": ["flow", "precip"],
    "With the last flow": months.columns,
}.items():
    result = hl.compare(
        {"Auto": hl.Auto(), "usual": hl.Climatology()}, months[columns], split=0.5
    )
    gain = 1 - result.scores["mse"]["Auto"] / result.scores["mse"]["usual"]
    print(f"{name}: {gain:.0%} of climatology's squared error is removed on the Leaf.")

# %% [markdown]
# ## What to take away
#
# - The state of the basin can be worked out from past rain and temperature, and given to any
#   regression.
# - Average several models, with weights from days that they have not seen.
# - The fewer floods a record holds, the less a fit should be trusted.
