# %% [markdown]
# # One set of rules for all rivers
#
# A gauge opened two years ago, and has seen three floods. What can a model learn from three floods?
# Very little. But a hydrologist who arrives at that river is not lost. She knows that rain on wet
# soil runs off, and that a flood falls fast at first and slowly later. She learned it on other
# rivers.
#
# All five papers fit one river at a time. The field has since found that one model does better when
# it is fitted to hundreds of basins ([Kratzert et al. 2019](#kratzert-2019)). But those models are
# large neural networks, and nobody can read them. Here we take the same step with
# [Nayak's fuzzy rules](../his/method.ipynb). The result is `hl.Regional`: twelve rules that
# forecast a river that they have never seen.
#
# This page builds a small version. [The next](reading.ipynb) reads the real rules, and
# [the last](evidence.ipynb) tests them on 107 rivers.

# %%
import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import softmax

import hydrolib as hl
from hydrolib import plots
from hydrolib_book import show

rivers = {
    "Leaf": hl.load_record("leaf-river")["1976":"1985"],
    "Au Saumon": hl.load_record("au-saumon")["1976":"1985"],
}
EARLY, LATE = slice("1976", "1980"), slice("1981", "1985")

# %% [markdown]
# ## Make the rivers look alike
#
# The Leaf's flow is in m³/s, and the Au Saumon's in mm a day. A rule such as "if the flow is above
# 50" cannot serve both. So we divide each flow $Q$ by its own river's mean $\bar Q$, and take the
# square root, which keeps floods from ruling the fit:
#
# $$ q = \sqrt{Q / \bar Q} . $$
#
# Now $q = 1$ is the mean flow of any river, and $q = 2$ is four times that. Rain is in mm
# everywhere, so it needs only the square root. The rules forecast the *change* of $q$ by tomorrow.
# A rule that knows nothing then gives zero, which is [persistence](#term-persistence).


# %%
def without_units(record: pd.DataFrame) -> pd.DataFrame:
    q = np.sqrt(record["flow"] / record["flow"][EARLY].mean())
    rain = np.sqrt(record["precip"])
    inputs = {"change": q.diff(), "rain": rain, "q": q, "rain before": rain.shift()}
    return pd.DataFrame(inputs | {"one": 1.0, "next q": q.shift(-1)}).dropna()


days = {name: without_units(record) for name, record in rivers.items()}

# %%
axes = plots.panels(1, 2, sharey=True, sharex=True)
for ax, (name, table) in zip(axes, days.items(), strict=True):
    dry = table[(table["rain"] == 0) & (table["change"] < 0)]
    ax.plot(dry["q"], dry["next q"] - dry["q"], ".", alpha=0.3, mew=0)
    ax.set(title=name, xlabel="q today", ylim=(-1.2, 0.6))
    assert (dry["next q"] - dry["q"]).corr(dry["q"]) < -0.4, (
        "both fall faster when high"
    )
axes[0].set_ylabel("Change of q by tomorrow")
show.figure(
    "alike",
    axes,
    "Dry days on a falling river, without units.",
    alt="Two similar clouds of points. In both, a higher flow falls faster.",
)

# %% [markdown]
# One river is in warm Mississippi and the other in snowy Québec. Yet in @figure:alike they drain in
# much the same way. That likeness is what one rule base can learn.
#
# ## The rules
#
# Each rule $r$ has a bell-shaped [fuzzy set](#term-fuzzy-set) on each input that *decides*. Here
# two inputs decide: the latest change, and today's rain. With centres $c$ and widths $s$, the rule
# fires with the strength
#
# $$ w_r = \exp\Big(-\tfrac12 \sum_j \big((x_j - c_{rj}) / s_{rj}\big)^2\Big) , $$
#
# and $\bar w_r = w_r / \sum w$ is its share of the day. All rules have one line $a$ in common, and
# each adds its own departure $d_r$:
#
# $$ \text{change of } q = a \cdot x + \sum_r \bar w_r \; d_r \cdot x . $$
#
# The shared line learns from every day of every river. A rule needs to learn only what is special
# about its own days. Say that the shared line gives −0.10, and two rules with shares of 0.75 and
# 0.25 add 0 and 0.8. The change is then 0.10, and a river at $q = 1$ is forecast to reach
# $1.1^2 = 1.21$ times its mean.


# %%
def next_q(numbers: np.ndarray, table: pd.DataFrame) -> np.ndarray:
    # The optimiser wants all the parameters in one flat array.
    centres = numbers[:6].reshape(3, 2)  # three rules, two deciding inputs
    widths = np.exp(numbers[6:12]).reshape(3, 2)  # as logarithms, to stay positive
    lines = numbers[12:].reshape(4, 5)  # the shared line, then three departures

    deciding = table[["change", "rain"]].to_numpy()
    distances = (deciding[:, None, :] - centres) / widths  # day, rule, input
    shares = softmax(-0.5 * (distances**2).sum(axis=2), axis=1)  # w over its sum

    x = table.drop(columns="next q").to_numpy()
    shared, departures = x @ lines[0], x @ lines[1:].T
    return table["q"].to_numpy() + shared + (shares * departures).sum(axis=1)


# %% [markdown]
# ## Let each river count alike
#
# A flashy river has far larger errors than a calm one, and would take over a plain sum of squares.
# So each error in flow is divided by the RMSE that persistence has on that river. The mean of these
# squared errors is one minus the river's [skill](#term-skill), so the fit raises the mean skill.
#
# One flood can still be thirty times a typical error, and then counts as 900 ordinary days.
# *Huber's loss* ([Huber 1964](#huber-1964)) limits that. It is the square up to an error of 6, and
# grows only in a straight line beyond. The 6 was chosen by trial.
#
# We start with three rules: a falling river, a rising one, and a rainy day. Their lines start at
# zero. A light [ridge](#term-ridge) pulls all the numbers back toward that start.


# %%
def errors(numbers: np.ndarray, table: pd.DataFrame) -> np.ndarray:
    flow, later = table["q"] ** 2, table["next q"] ** 2
    typical = np.sqrt(((later - flow) ** 2).mean())
    return ((next_q(numbers, table).clip(min=0) ** 2 - later) / typical).to_numpy()


centres = [[-0.2, 0], [0.4, 1], [0, 5]]
start = np.concatenate([np.ravel(centres), np.log([0.3, 2] * 3), np.zeros(20)])


def learned_from(*names: str) -> np.ndarray:
    # The last day is left out, because its outcome lies in the later years.
    tables = [days[name][EARLY][:-1] for name in names]

    def all_errors(numbers: np.ndarray) -> np.ndarray:
        of_rivers = [errors(numbers, table) for table in tables]
        return np.concatenate([*of_rivers, 3 * (numbers - start)])

    return least_squares(all_errors, start, loss="huber", f_scale=6, ftol=1e-4).x


fits = {
    "the Leaf": learned_from("Leaf"),
    "the Au Saumon": learned_from("Au Saumon"),
    "both": learned_from("Leaf", "Au Saumon"),
}
skill = pd.DataFrame(
    {
        name: {k: 1 - (errors(fit, table[LATE]) ** 2).mean() for k, fit in fits.items()}
        for name, table in days.items()
    }
)
own, foreign = np.diag(skill), np.diag(skill.iloc[[1, 0]])
assert own.min() > 0.4 and foreign.max() < 0.1 and (skill.loc["both"] > 0.3).all()
assert (skill.loc["both"] < own).all(), "the text says that sharing costs skill"

# %% [markdown]
# We score them on the next five years. Rules from one river have a skill of {{ own[0]:.2f }} on
# the Leaf and {{ own[1]:.2f }} on the Au Saumon, each on its own river. Swap the two sets, and both
# fail: {{ foreign[0]:.2f }} and {{ foreign[1]:.2f }}. One set that learned from both serves both,
# but it is a compromise, with {{ skill["Leaf"]["both"]:.2f }} and
# {{ skill["Au Saumon"]["both"]:.2f }}.
#
# ## Tell the rules which river it is
#
# So rivers are alike, but they are not the same. Rain reaches one gauge within hours, and another
# after three days. For this reason the real rules also read 13 *traits*, which describe a basin
# from its own record. @table:traits has some. They are simple averages and slopes, which a few
# years can supply.

# %%
models = {name: hl.Regional().fit(record[EARLY]) for name, record in rivers.items()}
traits = pd.DataFrame({name: model.traits_ for name, model in models.items()})
meanings = {
    "flashiness": "The root of the mean daily change, as a share of the mean flow",
    "recession": "The share of q that is lost on a dry day",
    "momentum": "How much of today's change comes again tomorrow",
    "next-day response": "How strongly the flow answers yesterday's runoff",
    "later response": "The same, for the runoff of two days ago",
    "snowiness": "The mean snow cover, from 0 to 1",
}
show.table(
    "traits",
    traits.loc[list(meanings)].assign(meaning=meanings),
    "Six of the traits, from 1976 to 1980.",
    decimals=2,
)
assert len(traits) == 13
assert traits["Leaf"]["momentum"] > traits["Au Saumon"]["momentum"] + 0.1

# %% [markdown]
# The Leaf has more momentum: its floods take days to pass. `Regional.learn` trains rules with these
# traits, and with the [soil and snow](../forecast/method.ipynb) of each day. It has
# {{ models["Leaf"].inputs(rivers["Leaf"]).shape[1] }} inputs in all, of which ten decide. It has a
# line for each lead from one to seven days. Over a million days are too many for `least_squares`,
# so it takes small steps down the gradient of 2,048 random days at a time, by the method Adam
# ([Kingma and Ba 2015](#kingma-2015)). Its loss has two more small terms. One is the error in $q$,
# for the sake of low flows. The other rewards a day that belongs clearly to one rule.

# %%
early = {name: record[EARLY] for name, record in rivers.items()}
small = hl.Regional.learn(early, n_rules=3, batches=300)
for label, model in {
    "both, with traits": small,
    "287 other basins": hl.Regional(),
}.items():
    for name, record in rivers.items():
        forecast = model.fit(record[EARLY]).predict(record)[LATE]
        skill.loc[label, name] = hl.scores(record["flow"], forecast, lead=1)["skill"]
show.table(
    "skill",
    skill.rename_axis("rules learned from"),
    "Skill one day ahead, from 1981 to 1985. No row has learned from those years.",
    decimals=2,
)
rich, real = skill.loc["both, with traits"], skill.loc["287 other basins"]
assert (rich > own).all() and (real > rich - 0.1).all(), "the text compares these rows"

# %% [markdown]
# With traits and more inputs, sharing no longer costs skill (@table:skill). And look at the last
# row. Those rules never saw either river, and they come close to the ones that learned from both.
#
# Two rivers are only a demonstration. With two, a trait can do no more than tell one from the
# other. To learn what momentum *means*, the rules must see many values of it. The real rules
# learned from 287 basins of the United States, from 1955 to 1974. This command repeats that
# training in about ten minutes, and takes your own records in place of the word `training`:
#
# ```console
# hydrolib download --training
# hydrolib train training --out rules.json
# ```
#
# ## What to take away
#
# - Without their units, rivers are alike enough to share one model.
# - Divide each river's errors by those of persistence, and each river counts alike.
# - A few traits, taken from a short record, tell the shared rules which kind of river this is.
