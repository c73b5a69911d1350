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
# This page builds a small `Auto` on 1990 to 1995, and sets it beside the real one.
# [The next](intervals.ipynb) makes its intervals, and checks them.
#
# `Auto` has many constants. Where no source is given, a constant was chosen by trial, on the book's
# own rivers and on 29 other records. The Au Saumon was among them, so this page's scores flatter a
# little. The [benchmarks](../../docs/benchmarks.md) test it on rivers that played no part.

# %%
import numpy as np
import pandas as pd
from scipy.special import softmax
from sklearn.cluster import KMeans
from sklearn.linear_model import Ridge

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import show

# %%
river = hl.load_record("au-saumon")["1990":]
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
# That is over thirty inputs, which is too many for clustering. So a member's *lines* use all the
# inputs, but its *rules* are told apart by only a few. There are three kinds. Four rules each were
# enough, by trial.
#
# | Member | Rules | What decides which rule applies | The idea |
# |---|---|---|---|
# | HIS on the rise | 4 | Flow, its growth, two days' rain | Rises and falls differ |
# | HIS on the stores | 4 | Flow, its change, rain, wetness, snow | Wet and dry soils differ |
# | HIS on the snow | 4 | Flow, temperature, snow | Frost and melt differ |
#
# Each kind has its lines fitted three times: to $Q^{1/4}$, to $Q^{1/2}$ and to $Q$ itself. A low
# power attends to low flows, and $Q$ attends to floods. That makes nine members.
#
# Our small `Auto` has the same nine, with twelve of the inputs. Each is standardised by its mean
# and spread in the training years.


# %%
def inputs_at(power: float) -> pd.DataFrame:
    level, rain = river["flow"] ** power, water["rain"].clip(lower=0)
    runoff = (rain + water["melt"]) * water["soil"].shift(fill_value=0.5) ** 2
    snow_cover, change = np.tanh(water["pack"] / 100), level.diff().fillna(0)
    columns = {
        "flow": level,
        "change": change,
        "rise": change.clip(lower=0),
        "rain": rain**0.5,
        "earlier rain": rain.shift(fill_value=0) ** 0.5,
        "wetness": (rain + water["melt"]).ewm(halflife=5).mean() ** 0.5,
        "soil": water["soil"],
        "runoff": runoff,
        "temperature": river["temp"],
        "snow": snow_cover,
        "melt": water["melt"],
        "thaw": level * snow_cover * river["temp"].diff().fillna(0),
    }
    table = pd.DataFrame(columns)
    return (table - table[:"1995"].mean()) / table[:"1995"].std()


# %% [markdown]
# ### Placing the rules
#
# A kind's rules are placed once, with the flow as $Q^{1/2}$, and serve all powers and leads. We put
# a bell of width 1 on each of four clusters of days. A rule's share $\bar w_r$ of a day is its
# bell's height, divided by the sum of all four. The library goes further: it clusters and tunes
# them as a [guarded HIS](../his/tuning.ipynb) does.

# %%
kinds = {
    "rise": ["flow", "change", "rain", "earlier rain"],
    "stores": ["flow", "change", "rain", "wetness", "snow"],
    "snow": ["flow", "temperature", "snow"],
}


def rule_shares(deciding: list[str]) -> np.ndarray:
    x = inputs_at(0.5)[deciding]
    clusters = KMeans(4, n_init=3, random_state=0).fit(x[:"1995"])
    return softmax(-0.5 * clusters.transform(x) ** 2, axis=1)


# %% [markdown]
# ### Fitting the lines
#
# A member forecasts the *change* of $Q^p$ by tomorrow. It has one line $a$ for all days, and each
# rule adds a departure $d_r$:
#
# $$ Q_{t+1}^p - Q_t^p = a \cdot x_t + \sum_r \bar w_{r,t} \; d_r \cdot x_t . $$
#
# With the rules fixed, this is one linear regression, on the columns $x$ and $\bar w_r x$. A
# [ridge](#term-ridge) pulls the departures toward zero, so a rule with few days falls back on the
# shared line. We get that by shrinking the departures' columns, which makes their slopes costly.
# Our factor of 0.3 and ridge of 1 are round guesses. The library sets its ridge from the error
# that the shared line leaves.
#
# We also need each member's error on days that it has not seen. So the training period is cut into
# four blocks of time. The lines are fitted on three and forecast the fourth, four times over. This
# is [cross-validation](#term-cross-validation), and its forecasts are the member's *trials*. The
# rules were placed on all four blocks, so the trials flatter a little. The test years are forecast
# by lines from the whole training period.

# %%
row = np.arange(len(river))
taught = row < len(training) - 1  # the last day's outcome belongs to the test
block = np.where(taught, 4 * row // len(training), 4)


def member(shares: np.ndarray, power: float) -> pd.Series:
    x, level = inputs_at(power).assign(one=1.0).to_numpy(), river["flow"] ** power
    columns = np.hstack([x, *(0.3 * share[:, None] * x for share in shares.T)])
    target, change = level.diff().shift(-1), np.empty(len(river))
    for left_out in range(5):  # the fifth is the test
        rows = taught & (block != left_out)
        lines = Ridge(1.0).fit(columns[rows], target[rows])
        change[block == left_out] = lines.predict(columns[block == left_out])
    return ((level + change).clip(lower=0) ** (1 / power)).shift()


ours = pd.DataFrame(
    {
        f"{kind}, {power}": member(rule_shares(deciding), power)
        for kind, deciding in kinds.items()
        for power in (0.25, 0.5, 1)
    }
).assign(persistence=river["flow"].shift())

# %% [markdown]
# ## Weighing them
#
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
# [Persistence](#term-persistence) gets a share of its own, which depends on how much evidence the
# record holds. Let $\Delta Q$ be the daily changes in the training period:
#
# $$ m = \frac{(\sum \Delta Q^2)^2}{\sum \Delta Q^4}, \qquad \text{share of persistence}
# = \frac{1}{1 + (m/6)^2} . $$
#
# If the record had six equal jumps and nothing else, $m$ would be 6, and the share one half. So
# $m$ counts, in effect, the floods. On a desert river with a handful of them, no fit deserves much
# trust. The nine members divide the rest. The 6 and the power were chosen by trial.


# %%
def weigh(trials: pd.DataFrame) -> pd.Series:
    mse = (trials.sub(training["flow"], axis=0) ** 2).mean().drop("persistence")
    squares = training["flow"].diff() ** 2
    m = squares.sum() ** 2 / (squares**2).sum()
    share = 1 / (1 + (m / 6) ** 2)
    weights = (1 - share) * mse**-4 / (mse**-4).sum()
    weights["persistence"] = share
    return weights


small = ours["1996":] @ weigh(ours[:"1995"])

local = hl.Auto(regional=False).fit(training)
members = local.members(river["1996":])
np.testing.assert_allclose(
    members @ weigh(local.trials()), local.predict(river["1996":])
)

# %% [markdown]
# That is the whole of our small `Auto`. The check confirms that the library weighs its own members
# in the same way.
#
# ## What the library adds
#
# **It is cautious with few floods.** Most slopes get a further ridge, which grows as $1/m^4$.
#
# **It goes on learning.** Least squares needs only the sums $A^\top A$ and $A^\top y$ over the
# rows, and a new day just adds to them. `Auto` solves again whenever the record has grown by 6%,
# from the days whose outcome is already known. A smaller step would change the lines very little.
#
# **It screens its lessons.** One typing error could spoil those sums for good. So `Auto` does not
# learn from a very large value that is over seven times both of its neighbours, and it warns of
# that value. A slipped decimal point gives ten times, and most real floods give less than seven.
#
# **It borrows from other rivers.** A daily record with rain also gets the
# [regional rules](../regional/method.ipynb), up to a week ahead. Their weight $w$ is the one with
# the least squared error in the trials, as in the chapter on blends. With few floods that is a
# rough estimate. So it is averaged with the guess $1/(1 + \text{years}/4)$, which counts as ten
# floods. The rules cede to persistence too, by the square of its share.
#
# **It distrusts a record flood.** Where the rules are a member and the flow is above all earlier
# ones, the forecast change is multiplied by $\sqrt{\text{highest so far} / Q}$. A fit that has seen
# only small floods expects a large one to pass as quickly, and it does not.

# %%
model = hl.Auto().fit(training)
forecasts = {
    "Persistence": ours["persistence"],
    "Our small Auto": small,
    "The library's, on this river alone": local.predict(river),
    "The library's, with the regional rules": model.predict(river),
}
squares = pd.DataFrame(forecasts).sub(river["flow"], axis=0) ** 2
periods = {"1996 and 1997": squares["1996":"1997"], "1998 to 2003": squares["1998":]}
mse = pd.DataFrame({name: part.mean() for name, part in periods.items()})
skill = (1 - mse / mse.loc["Persistence"]).drop("Persistence")
show.table("members", skill, "Skill one day ahead, in two test periods.", decimals=2)
alone = (members.drop(columns="persistence").sub(river["flow"], axis=0) ** 2).mean()
beaten = (alone > squares["1996":].mean().iloc[2]).sum()
assert skill.idxmax().tolist() == [skill.index[0], skill.index[2]] and beaten >= 7
assert (skill.iloc[2] > skill.iloc[1]).all() and skill.iloc[0].min() > 0.6

# %% [markdown]
# Our few lines do well (@table:members). In the first two years they even beat the library, and in
# the next six they fall behind it. A short test on one river turns on a few floods, which is why
# this book judges on many. The regional rules help in both periods, with a weight of
# {{ model.weights()["regional rules"]:.0% }}. Averaging pays too: over all eight years, the
# library's local mean beats {{ beaten }} of its nine members.
#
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
