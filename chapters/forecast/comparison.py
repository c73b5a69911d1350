# %% [markdown]
# # Which method, when?
#
# Here every method of the book meets every river that comes with it. Each is fitted on the first
# half of a record, and forecasts the second half one step ahead with no knowledge of the coming
# rain. To do the same on your own basins:
#
# ```console
# hydrolib compare basins/*.csv --out comparison
# ```

# %%
import pandas as pd

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib.book import number, prose, show

# %%
rivers = ["zayandehrud", "nile", "delaware", "flat-brook", "flat-brook-monthly"]
rivers += ["leaf-river", "au-saumon", "black-river"]
results = {
    name: stats.score_methods(hl.load_record(name), 0.5, lead=1) for name in rivers
}
scores = pd.DataFrame(
    [{"basin": name, **row} for name in rivers for row in results[name]]
)

# %%
skill = scores.pivot(index="model", columns="basin", values="skill")
groups = {step.capitalize(): rows for step, rows in scores.groupby("step", sort=False)}
order = list(scores["model"].unique())
for name, chosen in {"annual": rivers[:4], "finer": rivers[4:]}.items():
    show.table(
        f"skill-{name}",
        skill.loc[order, chosen],
        f"Skill over persistence on the {name} records: 0 is no better, and 1 is perfect.",
        decimals=2,
    )
axes = plots.panels(1, 4, sharey=True, height=4)
for ax, (name, rows) in zip(axes, groups.items(), strict=True):
    plots.distributions(rows, "skill", order, ax=ax).set_title(name)
show.figure(
    "skill",
    axes,
    "The same scores by time step. Those below −1 are drawn at −1.",
    alt="Four panels with the skill of each method on each river.",
)

# %% [markdown]
# ## What these rivers say
#
# The advice below is computed from the tables. A method counts as good enough if its median skill
# is within 0.03 of the best, and the first such method in the tables is the simplest.

# %%
advice = []
for name, rows in groups.items():
    median = stats.rankings(rows)["median skill"].reindex(order)
    enough = median.index[median >= median.max() - 0.03]
    advice.append(
        f"{name} ({prose.count(rows['basin'].nunique(), 'river')}): use {enough[0]}, with a "
        f"median skill of {median[enough[0]]:.2f}. Climatology has "
        f"{number(median['Climatology'], 2)}, "
        f"and the best, {median.idxmax()}, has {median.max():.2f}."
    )
regret = (skill.max() - skill).max(axis=1)
show.finding(
    *advice,
    f"If one method must serve everywhere: {regret.idxmin()} is never more than "
    f"{regret.min():.2f} behind the best. {regret.idxmax()} can be {number(regret.max())} behind.",
)

# %% [markdown]
# Eight records are a small sample, and two of them are the same brook.
# [The benchmarks](../../docs/benchmarks.md) test `Auto` on 29 daily basins. The reasons behind
# the pattern carry over better than the ranks.
#
# - **From year to year** most rivers remember little. Persistence is then a weak rival, so compare
#   with the long-term mean too. A few dozen values cannot support a network.
# - **From month to month** the season does most of the work. Remove it, and fit something small.
# - **From day to day** rain and the state of the basin matter, and act nonlinearly. This is where
#   fuzzy rules earn their keep.
# - **From hour to hour** the hydrograph is smooth, and one step is easy for any model. Judge it at
#   the lead that you need.
# - **Fuzzy regression** describes an envelope. Its centre is a poor forecast of a river with
#   floods.
