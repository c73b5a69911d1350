# %% [markdown]
# # Reading the twelve rules
#
# Nobody told the rules about storms or thaws. They began as twelve clusters of days, and then moved
# wherever the error fell. What did they find? We read them on two rivers that they have never seen.

# %%
import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib import plots
from hydrolib_book import show

rivers = {
    "Leaf": hl.load_record("leaf-river")["1975":"1984"],
    "Au Saumon": hl.load_record("au-saumon")["1990":"1999"],
}
models = {name: hl.Regional().fit(record) for name, record in rivers.items()}
rules = {name: model.rules() for name, model in models.items()}
shares = {name: models[name].firing_strengths(rivers[name]) for name in rivers}

# %%
floods = pd.DataFrame({name: table["share of floods"] for name, table in rules.items()})
ordinary = {name: table["share of days"][1] for name, table in rules.items()}
show.table(
    "rules",
    pd.concat([rules["Leaf"]["if"], floods.map("{:.0%}".format)], axis=1),
    "The rules, and each one's share of the highest 2% of flows on two rivers.",
)
words = rules["Leaf"]["if"]
assert min(ordinary.values()) > 0.8 and floods.loc[1].max() < 0.3
assert floods.idxmax().to_dict() == {"Leaf": 2, "Au Saumon": 8}
assert "rises last" in words[2] and "soil is full" in words[8] and "is dry" in words[9]
assert all("snow lies" in words[rule] for rule in (10, 11))
assert all(table["share of days"][[6, 7, 9]].max() < 0.01 for table in rules.values())

# %% [markdown]
# The words in @table:rules are computed. They name the inputs on which a rule's days differ most
# from the usual day, over all 287 basins. "Here" marks a trait of the basin, and not of the day.
#
# One rule takes most of the time. Rule 1 has {{ ordinary["Leaf"]:.0% }} of the Leaf's days, and
# {{ ordinary["Au Saumon"]:.0% }} of the Au Saumon's. A river that drains quietly needs only one
# line. The other eleven divide the days on which something happens.
#
# - **Storms.** Rules 3, 4 and 5 are for a river that rises, or is about to.
# - **High water.** Rules 2 and 12 serve basins whose floods last for days, such as the Leaf. Rule 8
#   is for a full soil, and has the largest share of the Au Saumon's floods.
# - **Snow.** Rules 10 and 11.
# - **Other kinds of river.** Rules 6 and 7 are for steady basins, and rule 9 is for drought. They
#   hardly fire on our two.
#
# ## A storm and a thaw
#
# Move the slider of @figure:firing to see when each rule fires.

# %%
events = {
    "Leaf": slice("1980-04-05", "1980-04-22"),
    "Au Saumon": slice("1997-03-25", "1997-05-08"),
}


def firing(rule: int) -> tuple[np.ndarray, str]:
    axes = plots.panels(2, 2, sharex="col", height=3.8)
    for (top, bottom), (name, event) in zip(axes.T, events.items(), strict=True):
        flow = rivers[name]["flow"]
        day = np.arange(len(flow[event]))
        top.plot(day, flow[event] / flow.mean(), color="#222222")
        top.set(title=name, ylim=(0, None))
        bottom.bar(day, shares[name][rule][event])
        bottom.set(ylim=(0, 1), xlabel=f"Days from {event.start}")
        bottom.locator_params("x", integer=True)
    axes[0, 0].set_ylabel("Flow / mean")
    axes[1, 0].set_ylabel("The rule's share")
    return axes, f"If {words[rule]}."


show.knob(
    "firing",
    "Rule",
    [1, 2, 3, 4, 8, 10, 11, 12],
    firing,
    "A storm on the Leaf, and a thaw on the Au Saumon. Bars are one rule's share of each day.",
    alt="Two hydrographs, with bars below them for the days on which the rule fires.",
    start=1,
)
storm = shares["Leaf"]["1980-04-11":"1980-04-17"].idxmax(axis=1)
assert storm.drop_duplicates().tolist() == [4, 2, 12, 1], (
    "the order of the storm's rules"
)
thaw = shares["Au Saumon"][events["Au Saumon"]]
warm = rivers["Au Saumon"]["temp"][events["Au Saumon"]] > 3
assert thaw[11][warm].mean() > 3 * thaw[11][~warm].mean()
assert thaw[1].mean() > 0.5

# %% [markdown]
# The storm passes from rule to rule, as a hydrologist would tell it. Rule 4 fires on the day of the
# first heavy rain, before the river has moved. Rule 2 carries the rise. Rule 12 takes over when the
# peak has passed, and hands the river back to rule 1.
#
# The thaw is less tidy. Rule 11 fires on the warm days, but it shares them with others, and rule 1
# still has over half of the season. Its words say "it is cold", since a day of thaw is colder than
# the usual day of the 287 basins. So take the words as a guide, and look at when a rule fires.
#
# ## What does each rule do with rain?
#
# Rain enters a line through many inputs, so no single slope gives the answer. We ask the model
# instead. We add 10 mm to one day in twenty, and see how far the next day's forecast moves. Twenty
# such runs cover every day. Then we average over the days of each rule.


# %%
def answer_to_rain(name: str) -> pd.Series:
    record, model, share = rivers[name], models[name], shares[name]
    usual, moved = model.predict(record), pd.Series(np.nan, record.index)
    for first in range(20):
        chosen = np.arange(len(record)) % 20 == first
        wetter = record.assign(precip=record["precip"] + 10 * chosen)
        moved[chosen] = (model.predict(wetter) - usual).shift(-1)[chosen]
    mean = share.mul(moved, axis=0).sum() / share.sum() / record["flow"].mean()
    return mean.where(share.sum() >= 10)  # with under ten days, a mean says little


rain = pd.DataFrame({name: answer_to_rain(name) for name in rivers}).dropna(how="all")

# %%
ax = plots.panels()
rain.plot.bar(ax=ax, rot=0, width=0.75, legend=False)
ax.set(xlabel="Rule", ylabel="Added flow / mean flow")
plots.legend_above(ax)
show.figure(
    "rain",
    ax,
    "What 10 mm more rain today adds to tomorrow's forecast. A rule that hardly fires has no bar.",
    alt="Bars for each rule on two rivers. Those of the ordinary day are among the lowest.",
)
assert (rain.loc[4] > 2 * rain.loc[1]).all()
assert (rain["Au Saumon"] - rain["Leaf"]).dropna().gt(0).all()
assert rain["Au Saumon"][10] < 0.75 * rain["Au Saumon"][11]

# %% [markdown]
# The same rain does not give the same flow (@figure:rain). On an ordinary day, 10 mm adds
# {{ rain["Leaf"][1]:.0% }} of the Leaf's mean flow. In a storm on wet soil, under rule 4, it adds
# {{ rain["Leaf"][4]:.0% }}. A single straight line would have to give one answer for both. On the
# Au Saumon, rain does less under rule 10, in the cold, than under rule 11, in a thaw. And under
# every rule that river answers more strongly by the next day than the slower Leaf does. The traits
# have told the rules so.
#
# ## What to take away
#
# - The rules found regimes that have names: quiet drainage, the coming storm, the rise, the fall
#   and the thaw.
# - A rule is readable in *when* it fires. What it then does is a line with dozens of inputs, and is
#   best read by experiment.
# - Another seed gives other rules. These are one useful division of the days, and not the only one.
