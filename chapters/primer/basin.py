# %% [markdown]
# # How a basin turns rain into flow
#
# A river's *basin* is all the land that drains to it. In 1980 two storms of about the same size
# fell on the basin of the [Leaf River](rivers.ipynb), one in February and one in July. Only the
# first made a large flood. Why?

# %%
import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib import plots
from hydrolib_book import show

# %%
leaf = hl.load_record("leaf-river")["1974":"1981"]
winter, summer = leaf["1980-02-05":"1980-02-18"], leaf["1980-07-16":"1980-07-29"]

# %%
axes = plots.panels(2, 2, sharex="col", sharey="row", height_ratios=[1, 2], height=3.4)
for (above, below), storm in zip(axes.T, (winter, summer), strict=True):
    above.bar(storm.index.day, storm["precip"], color="C5")
    below.plot(storm.index.day, storm["flow"], "o-", color="#222222")
    below.set_xlabel(f"Day of {storm.index[0]:%B %Y}")
    below.locator_params("x", integer=True)
axes[0, 0].set_ylabel("Rain (mm)")
axes[1, 0].set_ylabel("Flow (m³/s)")
show.figure(
    "storms",
    axes,
    "Two storms on the Leaf River. The river answers far more strongly in winter.",
    alt="Two storms of like size. A large flood follows the first, and a small rise the second.",
)
wettest = [storm["precip"].max() for storm in (winter, summer)]
peaks = [storm["flow"].max() for storm in (winter, summer)]
assert 0.8 < wettest[1] / wettest[0] < 1.25, "the text says that the storms are alike"
assert peaks[0] > 4 * peaks[1], "the text says that only the first made a large flood"
assert winter["flow"].idxmax() > winter["precip"].idxmax(), "the text says it is late"

# %% [markdown]
# In @figure:storms, February's wettest day has {{ wettest[0]:.0f }} mm of rain, and the river peaks
# at {{ peaks[0]:.0f }} m³/s. July's has {{ wettest[1]:.0f }} mm, and the peak is only
# {{ peaks[1]:.0f }} m³/s. Notice also that the flood comes after the rain, and lasts longer. So a
# basin does two things to rain. It keeps a part, and it delays the rest.
#
# ## A basin as a few stores
#
# A [conceptual model](#term-conceptual-model) pictures the basin as a few stores that fill and
# drain. We build **GR4J**, by [Perrin et al. (2003)](#perrin-2003), which is widely used and has
# only four parameters, $x_1$ to $x_4$. All water is counted as a depth over the basin, in mm.
# Follow it from the top of @figure:stores to the bottom.

# %%
ax = plots.panels(height=5.2)
ax.set(xlim=(0, 10), ylim=(0, 10.4))
ax.axis("off")
CENTRED = {"ha": "center", "va": "center", "fontsize": 11}


def box(x: float, y: float, name: str, full: float = 0, line: str = "-") -> None:
    across, bottom, top = [x - 1.3, x + 1.3], y - 0.55, y + 0.55
    ax.fill_between(across, bottom, bottom + 1.1 * full, color="#bfe1f6", lw=0)
    ax.fill_between(across, bottom, top, facecolor="none", ec="#222222", ls=line)
    ax.text(x, y, name, **CENTRED)


def arrow(start: tuple, end: tuple, style: str = "-|>") -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": style, "color": "C0"})


box(8.4, 9.3, "Snow\n(in cold basins)", line="--")
box(5, 7.4, "Soil\nholds up to $x_1$", full=0.6)
box(3.4, 4.7, "Short delay\nover $x_4$ days")
box(6.6, 4.7, "Long delay\nover $2x_4$ days")
box(3.4, 2.7, "Routing store\nholds up to $x_3$", full=0.4)
arrow((5, 9.7), (5, 7.95))
arrow((5.8, 9.9), (7.1, 9.5))
arrow((7.1, 8.9), (5.9, 7.95))
arrow((3.7, 7.6), (2.2, 8.6))
arrow((5, 6.85), (5, 6.1), "-")
arrow((5, 6.15), (3.6, 5.25))
arrow((5, 6.15), (6.4, 5.25))
arrow((3.4, 4.15), (3.4, 3.25))
arrow((3.4, 2.15), (4.7, 0.7))
arrow((6.6, 4.15), (6.6, 2.1), "-")
arrow((6.6, 2.15), (5.3, 0.7))
arrow((2.1, 2.7), (1.0, 1.8), "<|-|>")
arrow((6.6, 2.7), (8.6, 1.8), "<|-|>")
for x, y, label in [
    (5, 10, "Precipitation"),
    (1.9, 8.9, "Evaporation"),
    (7.0, 8.3, "Melt"),
    (5.6, 6.5, "Runoff"),
    (3.8, 5.85, "90%"),
    (6.2, 5.85, "10%"),
    (1.2, 1.25, "Exchange with\ngroundwater, $x_2$"),
    (8.7, 1.25, "Exchange with\ngroundwater, $x_2$"),
    (5, 0.35, "Flow at the gauge"),
]:
    ax.text(x, y, label, **CENTRED)
show.figure(
    "stores",
    ax,
    "The stores of GR4J. The soil decides how much water runs off. The parts below it decide when "
    "that water reaches the gauge.",
    alt="Precipitation reaches the soil, directly or through snow. Runoff from the soil splits: "
    "90% passes a short delay and a routing store, and 10% a long delay. Both paths exchange water "
    "with the ground, and join as the flow.",
)

# %% [markdown]
# Nobody can measure the four parameters. They are *calibrated*: a search finds the values with
# which the model best follows the observed flow. We let the library do that on 1974 to 1978, and
# then write the model ourselves. Five years keep the page quick, and hold wet and dry seasons.

# %%
model = hl.GR4J().fit(leaf[:"1978"])
x1, x2, x3, x4 = (model.parameters_[name] for name in ("x1", "x2", "x3", "x4"))
print(f"x1 = {x1:.0f} mm, x2 = {x2:.2f} mm a day, x3 = {x3:.0f} mm, x4 = {x4:.1f} days")

# %% [markdown]
# ## The soil decides how much
#
# Let $S$ be the share of the soil store that is full, from 0 to 1. Each day brings rain, and also a
# *demand*, which is the water that the air could evaporate. We take the demand from the rain, and
# call what is left the *surplus*. On a dry day it is negative.
#
# GR4J's main idea is one rule: **of each drop of surplus, the share $S^2$ runs off**, and the soil
# keeps the rest. A soil that is 30% full sheds 9% of a drop. One that is 80% full sheds 64%.
#
# But the soil fills during a storm, so the last drop meets a wetter soil than the first. Let $W$ be
# the surplus so far, divided by the capacity $x_1$. The rule then says
#
# $$ \frac{dS}{dW} = 1 - S^2 . $$
#
# The function $\tanh$ has just this slope, since $\tanh' = 1 - \tanh^2$. So the soil climbs along a
# tanh curve, fast while it is dry, and ever more slowly as it nears 1. If it starts at
# $S = \tanh a$, it ends at $\tanh(a + W)$. The formula for the tanh of a sum turns that into
#
# $$ S \leftarrow \frac{S + \tanh W}{1 + S \tanh W} . $$
#
# The *runoff* is the part of the surplus that did not stay. On a dry day the same formula works on
# the *empty* share, $1 - S$. So a wet soil dries quickly, and a dry one has little left to give.
#
# Last, a store leaks. A store with the share $S$ keeps $S\,(1 + (kS)^4)^{-1/4}$ at the end of the
# day. The fourth power makes the leak tiny until the store is nearly full. For the soil $k = 4/9$,
# and the leak joins the runoff. Such fixed numbers, here and below, are the authors' own. They
# were chosen by trial on many basins.


# %%
def filled(S: float, W: float) -> float:
    return (S + np.tanh(W)) / (1 + S * np.tanh(W))


def drained(S: float, k: float) -> float:
    return S * (1 + (k * S) ** 4) ** -0.25


def soil(surplus: np.ndarray, S: float) -> np.ndarray:
    runoff = []
    for water in surplus:
        if water > 0:
            level = filled(S, water / x1)
            shed = water - x1 * (level - S)
        else:
            level, shed = 1 - filled(1 - S, -water / x1), 0
        S = drained(level, 4 / 9)
        runoff.append(shed + x1 * (level - S))
    return np.array(runoff)


on_dry, on_wet = soil([60], S=0.3)[0], soil([60], S=0.8)[0]
assert on_wet > 3 * on_dry, "the text says that the soil explains the two storms"

# %% [markdown]
# Of a surplus of 60 mm, a soil that is 30% full sheds {{ on_dry:.0f }} mm. One that is 80% full
# sheds {{ on_wet:.0f }} mm. That is the kind of gap that we saw between July and February.
#
# ## The delays and the routing store decide when
#
# Runoff from near the gauge arrives soon, and runoff from the far hills later. So GR4J spreads each
# day's runoff over the next few days. The list of shares that arrive on each day is called a *unit
# hydrograph*. There are two. Let $u$ be the time since the rain, divided by $x_4$.
#
# - **The short delay** takes 90% of the runoff. By the time $u$, the share $u^{2.5}$ has arrived,
#   so all of it is there after $x_4$ days. This water enters the routing store.
# - **The long delay** takes 10%. It rises in the same way to one half, and mirrors that rise for
#   the other half. So it lasts twice as long. This water goes straight to the gauge.
#
# The **routing store** has the capacity $x_3$, and $V$ is the share of it that is full. It leaks by
# the soil's formula, with $k = 1$, and its leak is most of the river's flow. It drains fast when it
# is full, and slowly when it is low. That gives a flood its steep fall and its long tail.
#
# A basin can also trade groundwater with its neighbours. This **exchange** adds $x_2 V^{3.5}$ mm a
# day to each of the two paths. A negative $x_2$ means that the basin loses water.


# %%
def route(runoff: np.ndarray, V: float) -> np.ndarray:
    u = np.arange(np.ceil(2 * x4) + 1) / x4
    short = u.clip(max=1) ** 2.5
    long = np.where(u < 1, u**2.5 / 2, 1 - (2 - u.clip(max=2)) ** 2.5 / 2)
    to_store = np.convolve(0.9 * runoff, np.diff(short))  # each day's shares, added up
    to_gauge = np.convolve(0.1 * runoff, np.diff(long))
    flow = []
    for day in range(len(runoff)):
        exchange = x2 * V**3.5
        level = max(V + (to_store[day] + exchange) / x3, 0)
        V = drained(level, 1)
        flow.append(x3 * (level - V) + max(to_gauge[day] + exchange, 0))
    return np.array(flow)


# %% [markdown]
# That is the whole model. Two things come from the library. The Leaf's record has no temperature,
# so the demand is a wave that repeats each year, and is calibrated with the rest. And a calibrated
# factor turns mm a day into m³/s, in place of the basin's area.
#
# We start with the soil 30% full and the routing store half full, as the library does. These are
# guesses, so the calibration does not score the first year. Our flow should equal the library's on
# every day of the eight years.

# %%
library = model.simulate(leaf)
surplus = (leaf["precip"] - library["demand"]).to_numpy()
ours = model.flow_per_mm_ * route(soil(surplus, S=0.3), V=0.5)
np.testing.assert_allclose(ours, library["flow"], rtol=1e-6)

# %%
year = slice("1979-10", "1980-09")
axes = plots.panels(2, sharex=True, height_ratios=[2, 1], height=4)
both = leaf[[]].assign(observed=leaf["flow"], GR4J=library["flow"])
plots.forecasts(both[year], ax=axes[0])
axes[1].plot(library["soil"][year], color="C2")
axes[1].set(ylabel="Soil (share full)", ylim=(0, 1))
eves = library["soil"][["1980-02-07", "1980-07-18"]]
axes[1].plot(eves, "o", color="#222222", ms=6)
show.figure(
    "year",
    axes,
    "A year on the Leaf River that the calibration did not see. Large floods come when the soil is "
    "wet. The dots mark the soil just before our two storms.",
    alt="Observed and simulated flow above. Below, a soil that is wet until May and then dries.",
)
assert eves.iloc[0] > 0.7 > 0.4 > eves.iloc[1], "the text says wet, and then dry"

# %% [markdown]
# @figure:year answers our question. Before the February storm, the model's soil was
# {{ eves.iloc[0]:.0% }} full. By July the summer had dried it to {{ eves.iloc[1]:.0% }}. Nobody
# measured this soil: the model infers it from the weather.
#
# ## Why a straight line cannot follow this
#
# Now try an experiment that no real basin allows. Drop the same 60 mm on soils of different
# wetness, and change nothing else. The routing store always starts at an ordinary level.
# @figure:wetness draws the flow that the storm adds, which is the flow with it less the flow
# without it. Move the slider.


# %%
def added_flow(S: float) -> np.ndarray:
    calm = np.zeros(14)
    storm = np.append(60, calm[1:])
    with_it, without = (route(soil(rain, S), V=0.4) for rain in (storm, calm))
    return model.flow_per_mm_ * (with_it - without)


# %%
def on_soil(percent: int) -> tuple:
    ax, added = plots.panels(height=2.7), added_flow(percent / 100)
    ax.plot(added, "o-", label="On this soil")
    ax.plot(added_flow(0.3), "--", color="C6", label="On a soil that is 30% full")
    ax.set(xlabel="Days after the storm", ylabel="Added flow (m³/s)")
    ax.set_ylim(0, 1.08 * added_flow(0.9).max())
    ax.legend()
    return ax, f"The storm adds {added.max():.0f} m³/s at the peak."


show.knob(
    "wetness",
    "Soil, percent full",
    [10, 30, 50, 70, 90],
    on_soil,
    "The same storm of 60 mm makes a far larger flood on wet soil.",
    alt="The flow that one storm adds over two weeks, beside its flow on a dry soil.",
    start=3,
)
ratio = added_flow(0.9).max() / added_flow(0.3).max()
assert ratio > 5, "the text says that the flood is far larger on wet soil"

# %% [markdown]
# The peak is {{ ratio:.0f }} times as high on a soil that is 90% full as on one that is 30% full.
# Now think of a linear model, with $R$ for rain:
#
# $$ \hat Q_t = a\,Q_{t-1} + b\,R_{t-1} + c . $$
#
# Here 60 mm of rain always adds $60\,b$, in February and in July. It would draw the same curve at
# every setting of the slider. Its $b$ is a compromise, too large for dry soil and too small for
# wet.
#
# To do better, a model must *multiply* the rain by some sign of wetness. The latest flow is such a
# sign, since a wet basin has a high river. A regression can take the product $Q_{t-1} R_{t-1}$ as
# an input. [Fuzzy rules](../his/method.ipynb) can give low and high flows each their own $b$. And
# [`Auto`](../forecast/method.ipynb) keeps a soil store like this one.
#
# ## Snow
#
# On the [Au Saumon](rivers.ipynb), winter's precipitation lies on the ground for months. So one
# more store comes before the soil. On cold days, precipitation adds to it. On warm days it melts by
# a fixed depth for each degree above freezing, which is the *degree-day* rule. High ground is
# colder, so the library keeps five such stores, for five bands of height. This is a simpler form of
# CemaNeige, by [Valéry et al. (2014)](#valery-2014).
#
# Temperature also gives the demand, by the formula of [Oudin et al. (2005)](#oudin-2005). With $T$
# in °C, it is $(T + 5)/100$ times the depth of water that the day's sunshine above the atmosphere
# could evaporate. Below −5 °C it is zero.
#
# We calibrate on 1992 to 1995 twice: with the temperature, and without it.

# %%
saumon = hl.load_record("au-saumon")["1992":"1997"]
records = {"With snow": saumon, "Without snow": saumon.drop(columns="temp")}
runs = {
    name: hl.GR4J().fit(record[:"1995"]).simulate(record)
    for name, record in records.items()
}

# %%
season = slice("1996-11", "1997-06")
flows = {name: run["flow"] for name, run in runs.items()}
axes = plots.panels(2, sharex=True, height_ratios=[2, 1], height=4.2)
plots.forecasts(saumon[[]].assign(observed=saumon["flow"], **flows)[season], ax=axes[0])
fallen = saumon["precip"][season].cumsum()
arrived = runs["With snow"]["water"][season].cumsum()
axes[1].plot(fallen, color="C6", ls=":", label="Has fallen")
axes[1].plot(arrived, label="Has reached the soil")
axes[1].set_ylabel("Water so far (mm)")
axes[1].legend()
show.figure(
    "snow",
    axes,
    "A winter and spring on the Au Saumon. The gap between the two lower lines is the snow, and "
    "the flood comes as that gap closes.",
    alt="Only the model with snow follows the spring flood. Below, the water that has reached the "
    "soil falls behind the precipitation in winter, and catches up in spring.",
)
snowy, bare = (
    hl.scores(saumon["flow"]["1996":], flow["1996":])["nse"] for flow in flows.values()
)
pack, april = fallen - arrived, slice("1997-04-15", "1997-05-10")
assert snowy > bare + 0.3 and pack.max() > 150, "the text says that snow matters"
assert flows["Without snow"][april].mean() < 0.6 * saumon["flow"][april].mean(), (
    "the text says that the model without snow misses the spring flood"
)

# %% [markdown]
# In @figure:snow the model's snow holds up to {{ pack.max():.0f }} mm of water. Without that store,
# the water has left long before the spring, and the model misses the flood. Over 1996 and 1997,
# its [NSE](#term-nse) is {{ bare:.2f }}. With snow it is {{ snowy:.2f }}.
#
# ## From a simulation to a forecast
#
# So far we have made *simulations*. A simulation is given all the weather, and never looks at the
# gauge. A forecaster is in the opposite place: tomorrow's rain is unknown, but today's flow is
# known.
#
# Today's flow is worth much, because a simulation's errors last. Stores that are too full today
# will still be too full tomorrow. Let $e_t$ be the error, observed less simulated. We measure
# it on square roots of the flow, so that a few floods do not decide everything. Then we expect
# $e_t \approx \phi\,e_{t-1}$, find $\phi$ by least squares, and add that much of the last error.

# %%
root = np.sqrt(library["flow"])
error = np.sqrt(leaf["flow"]) - root
past = error["1975":"1978"].to_numpy()
phi = past[1:] @ past[:-1] / (past[:-1] @ past[:-1])
corrected = (root + phi * error.shift()).clip(lower=0) ** 2

# %% [markdown]
# Here $\phi$ is {{ phi:.2f }}, so over half of an error is still there a day later. But this is
# not yet a forecast, since the simulation was given the rain of the day itself.
#
# The library's `predict` takes the last step. It runs the stores on from today, with the rain of a
# usual day. Then it corrects the result by a regression on the last three errors, and on the
# model's own level and changes. @table:forecast scores each stage on the years after the
# calibration.

# %%
stages = {
    "Simulation": library["flow"],
    "Simulation, corrected": corrected,
    "GR4J's forecast": model.predict(leaf),
    "Persistence": leaf["flow"].shift(),
}
scores = pd.DataFrame(
    {
        name: hl.scores(leaf["flow"]["1979":], flow["1979":])
        for name, flow in stages.items()
    }
).T

# %%
names = {"nse": "NSE", "nse_log": "NSE of logs", "rmse": "RMSE (m³/s)"}
show.table(
    "forecast",
    scores[list(names)].rename(columns=names),
    "The Leaf River, 1979 to 1981. The first two rows know the rain of the day itself. The last "
    "two are true forecasts, one day ahead.",
    decimals=2,
)
simulation, mended, forecast, persistence = scores["rmse"]
low_gain = scores["nse_log"].diff().iloc[1]
assert 0.5 < phi < 0.8, "the text says that over half of an error lasts a day"
assert 0.85 < simulation / persistence < 1.1, "the text says that these two are close"
assert low_gain > 0.04 and mended > 0.88 * simulation, "the text says low flows gain"
assert forecast < 0.8 * min(mended, persistence), "the text says the forecast is best"

# %% [markdown]
# The simulation knows all the rain, and yet its RMSE is close to that of
# [persistence](#term-persistence), which knows only the gauge. Our one-number correction helps the
# low flows, as the [NSE of logarithms](#term-nse-log) shows, but it does little for floods. A flood
# that comes a day early is first too high and then too low, so the last error can mislead.
#
# The library's regression also sees how the error and the model are changing, and it does best. Its
# RMSE is {{ 1 - forecast / persistence:.0% }} below persistence's. It manages without tomorrow's
# rain because the Leaf is slow: most of tomorrow's water has already fallen. On a
# [flashy](#term-flashiness) river, or further ahead, the unknown rain costs more.
#
# ## What to take away
#
# - The soil decides how much of a storm runs off, so rain and wetness multiply.
# - Delays and stores decide when it arrives. That is why past rain and past flow help a forecast.
# - Snow holds water for months, and temperature tells when it is released.
# - A forecast should start from the latest observed flow, whatever the model.
