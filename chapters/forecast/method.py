# %% [markdown]
# # Forecast your river
#
# Each paper tried one or two rivers, and reported the past. A forecaster needs next week's flow, an
# honest interval, and some idea of which method to trust. This chapter puts the book's models
# together for that job.
#
# ```console
# hydrolib forecast river.csv --steps 7
# ```
#
# **Aims.** After this chapter you can
#
# - make a forecast with intervals from nothing but a record;
# - judge it by its track record against persistence;
# - choose a method to suit a record's time step and length.

# %%
import hydrolib as hl
from hydrolib import plots, stats
from hydrolib.book import show

# %% [markdown]
# ## What the papers' inputs leave out
#
# Three lags of flow and rain cannot say whether the soil is full, or whether last night's rain was
# snow. `Auto` adds indices of both. A degree-day snowpack melts 3 mm a day for each degree above
# freezing. A 200 mm soil store fills with rain and melt, and dries with warmth. Their constants are
# not fitted; the regression decides how much each index matters.

# %%
river = hl.load_record("au-saumon")["1990":"1997"]
stores = stats.wetness(river, river)

# %%
year = slice("1996-10", "1997-09")
axes = plots.panels(2, sharex=True, height=4)
plots.hydrograph(river[["flow"]][year], ax=axes[0])
axes[1].plot(stores["snow"][year], label="Snow")
axes[1].plot(stores["soil"][year], "--", label="Soil water")
axes[1].set_ylabel("Index (0 to 1)")
axes[1].legend()
show.figure(
    "stores",
    axes,
    "A year on the Au Saumon. The flood comes as the snow goes.",
    alt="Flow above; below it, a snow index that builds through winter and falls in spring.",
)

# %% [markdown]
# ## Many small models
#
# [Blending](../p-convex/method.ipynb) guards against a bad choice, so `Auto` blends twelve models.
# Three kinds of [HIS](../his/method.ipynb) and a linear regression are each fitted to $Q^{1/4}$,
# $Q^{1/2}$ and $Q$. Their lines use every input, but only a few inputs decide which rule applies:
# the flow and its rise, the recent weather, or the stores of water and snow.

# %%
steps = [
    "Cut the training period into four blocks of time",
    "Choose the number of lags, by linear fits across the blocks",
    "Fit every model on three blocks, and forecast the fourth",
    "Weight the models by those errors, and mix in persistence",
    "Take the intervals from the blend's errors",
]
show.figure(
    "procedure", plots.flowchart(steps), "How Auto is fitted.", alt="; ".join(steps)
)

# %% [markdown]
# A model's weight is proportional to $\mathrm{MSE}^{-8}$, so 10% more error about halves it.
# Persistence gets the share $3/(3 + m)$, where $m = (\sum \Delta Q^2)^2 / \sum \Delta Q^4$ counts,
# in effect, the floods that the record holds. On a desert river with five floods, no fit deserves
# much trust.
#
# A monthly, annual or short record cannot support all this. It gets a blend of AR models, a
# regression on rain, persistence and climatology; with under 25 values, only the last two.

# %%
model = hl.Auto().fit(river[:"1997-04-15"])
outlook = model.forecast(5, level=0.9)

# %%
show.table("choices", model.summary()[3:], "What Auto chose.")
ax = plots.fan(river["1997-03-25":"1997-04-15"], {0.9: outlook})
ax.plot(river["flow"][outlook.index], "x", color="#222222")
show.figure(
    "fan",
    ax,
    "A forecast issued in the thaw. Crosses mark what then happened.",
    alt="Three weeks of flow, then five forecasts in a widening band, with the observed values.",
)

# %% [markdown]
# ## Intervals that widen with the flow
#
# A river's errors are small in a drought and large in a flood. So the out-of-sample errors are
# grouped by the size of the forecast, and each group gives its own 5% and 95% points. No
# distribution is assumed, and the interval reaches further up than down, because unforeseen rain
# can only add water.
#
# The forecast does not know the coming weather. Beyond the basin's response time, that is nearly
# all of its error. If you have a forecast of rain, pass it with `--future-precip`; the intervals
# then assume that it is right.
#
# ## What to take away
#
# - Both the state of the basin and a nonlinear response can help. Which helps more depends on the
#   river.
# - An interval is a claim about coverage. Check it out of sample, and in floods separately.
# - Use a forecast only at the leads where its track record beats persistence.
#
# The [study](study-au-saumon.ipynb) is the report that the command writes. The
# [chapter on 60 rivers](../rivers/method.ipynb) says which method to use when.
