# %% [markdown]
# # River-flow forecasting, replicated

# %%
import numpy as np

from hydrolib import plots
from hydrolib_book import Samples, show

samples = Samples()
daily, monthly, annual = (samples.medians(s) for s in ("daily", "monthly", "annual"))
beats_line = sum(
    found.claims["wins"]["beats-linear"] for found in (samples.us, samples.world)
)
curves = ["Quadratic", "Perceptron", "HIS", "GR4J"]

assert beats_line > 90, "the text says that rules beat a line nearly everywhere"
assert (daily.loc[curves].apply(np.ptp) < 0.07).all(), "the curves are nearly level"
assert (daily.loc["Auto"] > daily.loc[curves].max() + 0.05).all(), "Auto is well ahead"
assert (monthly.max() < monthly.loc["AR"] + 0.02).all(), "nothing adds much to AR"
assert (annual.max() < 0.02).all(), "the text says that nothing beats the mean"

# %% [markdown]
# It rained hard last night. How high will the river be tomorrow?
#
# Many papers answer with fuzzy rules, such as *if the river is high and the rain is heavy,
# then…*, and report that these beat the classical methods. This book takes five such papers. It
# builds each method in a few lines of Python, and checks the printed results. Then it does what
# the authors could not: it tries the methods on 107 rivers on four continents.
#
# **The rules work, but they are not special.** One day ahead they beat a straight line on
# {{ beats_line }} of the 107 rivers. Yet a plain quadratic, a small neural network and a
# classical model of the basin do about as well. A larger gain comes from care: tell the model
# about the soil and the snow, and let it go on learning. A month ahead, a simple autoregression
# is hard to beat. A year ahead, so is the mean.

# %%
names = {
    "Linear": "A straight line",
    "HIS": "Fuzzy rules (HIS)",
    "Quadratic": "A quadratic",
    "Perceptron": "A small neural network",
    "GR4J": "A model of the basin (GR4J)",
    "Auto": "Rules with soil and snow (Auto)",
}
ax = plots.panels(height=3.0)
for shift, (sample, label) in zip(
    (-0.2, 0.2),
    {"us": "60 US rivers", "world": "47 rivers elsewhere"}.items(),
    strict=True,
):
    skill = daily[sample][list(names)]
    bars = ax.barh(np.arange(len(names)) + shift, skill, 0.38, label=label)
    ax.bar_label(bars, fmt="{:.0%}", padding=3, fontsize=8.5)
ax.set_yticks(range(len(names)), names.values())
ax.set(xticks=[], xlim=(0, 0.68), ylim=(len(names) - 0.5, -0.5))
ax.set_xlabel("Squared error removed, on the median river")
ax.spines["bottom"].set_visible(False)
ax.grid(visible=False)
plots.legend_above(ax)
show.figure(
    "findings",
    ax,
    "Forecasts one day ahead, against the guess that tomorrow's flow will equal today's.",
    alt="Bars of skill. The line is lowest, four curved models are about level, and Auto "
    "is highest.",
)

# %% [markdown]
# On the way you will meet a neural network that turns out to be least squares, a statistical test
# that finds patterns in pure chance, and a forecast that may have seen its answer. Every number
# is computed when the book is built, and every page is a notebook that you can run.
#
# | If you want to | Start at |
# |---|---|
# | See which published results hold | The [scoreboard](scoreboard.md) |
# | Learn the methods | The [primer](primer/method.ipynb) |
# | See what one river can learn from others | [Rules for all rivers](regional/method.ipynb) |
# | Forecast your own river | [Your own basin](../docs/your-basin.md) |
# | Set it as coursework | [Teaching with the book](../docs/teaching.md) |
