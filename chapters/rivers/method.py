# %% [markdown]
# # Do the claims hold on 60 rivers?
#
# Each of the five papers tried its method on one or two series. A method can win on one river by
# luck, so a reader cannot tell what to expect on their own. This chapter repeats each paper's main
# comparisons on 60 rivers, and counts how often they come out as claimed.

# %%
import pandas as pd

from hydrolib import plots, stats
from hydrolib_book import claims_on, number, prose, sample_rivers, show

places = sample_rivers()
bundled = [
    "zayandehrud",
    "nile",
    "delaware",
    "flat-brook-monthly",
    "leaf-river",
    "au-saumon",
]
found = claims_on(list(places.index) or bundled)
claims, skills, traits = found.claims, found.skills, found.traits
show.save("claims-in-full", claims)

# %%
if places.empty:
    show.note(
        f"This build does not have the 60 rivers. The page ran on {len(bundled)} records that come",
        "with the book, and these are too few to decide any claim. To get the rest, run",
        "“hydrolib download”, and then “hydrolib build”.",
    )
authors = {
    "ar-anfis": "Safavi et al.",
    "his": "Nayak et al.",
    "arima-fuzzy": "Parviz et al.",
    "anfis-selection": "Puspitasari et al.",
    "p-convex": "Goyo",
}
own = claims[~claims.index.str.endswith("-guarded")]
tally = own["verdict"].value_counts()
show.finding(
    f"Of {len(own)} claims, {tally.get('consistent', 0)} hold on most rivers, and "
    f"{tally.get('differs', 0)} fail on most. For the other "
    f"{len(own) - tally.get('consistent', 0) - tally.get('differs', 0)}, the evidence allows both."
)
show.figure(
    "claims",
    plots.claims(own.replace({"paper": authors})),
    "Each claim, tested with its paper's own model. A claim holds on most rivers if its whole 95% "
    "interval lies to the right of the dotted line.",
    alt="A point and an interval for each claim. The tables below give the numbers.",
)

# %% [markdown]
# @figure:claims has the result. The rest of the page says how it was reached.
#
# ## The rivers
#
# The sample comes from the MOPEX data set ([Duan et al. 2006](#duan-2006)), which has daily flow,
# rain and temperature. Its rivers are evenly spaced, by gauge number, among 222 basins with no gap
# from 1950 to 1999. They were picked by that rule alone, and no setting in this book was tuned on
# them.
#
# They do not stand for the whole world. All are in the United States, most are in its humid east,
# and some are regulated by dams. They drain from 174 to 9,886 km².
#
# ## The rules of the test
#
# We fixed these rules before we ran them. Each model has its paper's settings, is fitted on the
# earlier years, and forecasts the later years one step ahead.
#
# | Step | Papers | Fit, then test | Models |
# |---|---|---|---|
# | Year | Safavi, Parviz | 1950-84, 1985-99 | AR(2), ARIMA(1,1,1), fuzzy regression |
# | Month | Puspitasari, Goyo | 1950-84, 1985-99 | Up to three lags of √flow, seasons removed |
# | Day | Nayak | 1974-86, 1987-99 | Two lags of flow, and rain of the same day and two before |
#
# Neither Puspitasari nor Goyo used a river. We give them months, which are the step of Goyo's
# airline series, and make a series about as long as those that they used.
#
# On each river a claim has an **effect**. Unless a table says otherwise, it is the share of the
# rival's squared error that the favoured model removes: 0.1 is 10% less error, and −1 is twice as
# much. We report the share of rivers on which the claim holds, and the median effect.
#
# Sixty rivers are not sixty independent trials, because one storm or drought reaches many of them.
# So the intervals come from resampling whole regions. We draw regions at random, with replacement,
# take all the rivers of each, and recompute the share. The middle 95% of 2,000 such shares is the
# interval. A region is the first two digits of a gauge's number. If all rivers agree, this gives no
# width at all, so we widen it where needed to the interval of [Wilson (1927)](#wilson-1927) for
# independent trials.
#
# The verdict is **consistent** if the whole interval lies above one half, **differs** if it lies
# below, and **inconclusive** otherwise. "Differs" says that a result does not carry over to these
# rivers. It does not say that the authors were wrong about theirs.


# %%
def report(name: str, rows: pd.DataFrame, caption: str) -> None:
    """Show some claims, and say what they come to."""
    words = {
        "consistent": "On most rivers it is true that",
        "differs": "On most rivers it is not true that",
        "inconclusive": "The rivers do not decide whether",
    }
    said = rows["claim"].str.replace(
        r"^[A-Z](?=[a-z])", lambda m: m[0].lower(), regex=True
    )
    groups = said.str.removesuffix(" (both guarded)").groupby(rows["verdict"])
    verdicts = [f"{words[v]} {'; '.join(group)}." for v, group in groups if v in words]
    show.table(
        name,
        prose.evidence(rows),
        f"{caption} Brackets hold 95% intervals.",
        shows=f"{prose.count(len(rows), 'claim')}. {' '.join(verdicts)}",
    )
    left = found.outcomes[found.outcomes["key"].isin(rows.index)].dropna(
        subset="reason"
    )
    for reason, basins in left.groupby("reason")["basin"].nunique().items():
        show.text(f"Left out of a claim on {prose.count(basins, 'river')}: {reason}")


# %% [markdown]
# ## Safavi et al.: ANFIS as an estimator
#
# The paper says that its [estimator](../ar-anfis/method.ipynb) performs as well as the classical
# ones, and in its forecasts a little better. Its efficiency of 0.999 would mean that the model is
# far better than the mean. We ask only that it be better at all.

# %% tags=["plumbing"]
report("ar-anfis", own[own["paper"] == "ar-anfis"], "AR(2) on annual flow.")

# %% [markdown]
# ## Nayak et al.: a few clustered rules
#
# First comes the paper's own comparison: [HIS](../his/method.ipynb) with four rules against a grid
# of 32, both plain, on logarithms with the seasons removed. The paper does not say how it took the
# logarithm of a dry day, so we add 1% of the mean to a series with zeros. The grid trains for 20
# epochs. Both know the day's own rain, so these are simulations. Peaks and volumes are those of the
# three highest floods of the test period, and a peak is judged on its own day.

# %%
measures = (
    "The effects are, in order: squared error removed, the NSE of HIS, its lead in NSE, and the "
    "shares of the peak and volume errors removed."
)
report("his", own[own["paper"] == "his"], f"Plain meets plain. {measures}")

apart = found.outcomes.query("key == 'comparable'")["effect"]
show.text(
    "Where the two are not within 0.06, HIS is the better on",
    f"{apart.gt(0.06).sum()} rivers,",
    f"and the grid on {apart.lt(-0.06).sum()}.",
)

# %% [markdown]
# Next, both networks get this book's guards against explosion, which are the library's defaults.
# This variant is ours, and not the paper's. It shows how much of the difference comes from where
# the rules are put, and how much from the grid's having too many free parameters.

# %% tags=["plumbing"]
report("his-guarded", claims.drop(own.index), f"Guarded meets guarded. {measures}")

# %% [markdown]
# ## Parviz et al.: ARIMA and fuzzy regression
#
# The [fuzzy regression](../arima-fuzzy/method.ipynb) has two lags and symmetric triangles, and the
# ARIMA is fitted by the unconditional sum, as the paper prefers. The skewed model has the paper's
# best settings: a skew of 1.1, a level of 0.9, and the objective of its equation 22.

# %% tags=["plumbing"]
report("arima-fuzzy", own[own["paper"] == "arima-fuzzy"], "Annual flow.")

# %% [markdown]
# ## Puspitasari et al.: choosing a network
#
# The paper calls its [F test](../anfis-selection/method.ipynb) an effective way to choose a network
# for forecasting. If so, the chosen network should beat the one that the search starts from, with
# one lag and two rules. It should also beat a network with all three lags and three rules, taken
# without any test.

# %% tags=["plumbing"]
report("anfis-selection", own[own["paper"] == "anfis-selection"], "Monthly flow.")

# %% [markdown]
# ## Goyo: a blend of ARIMA and ANFIS
#
# The paper's [blend](../p-convex/method.ipynb) has under a third of the squared error of either
# rival. We ask for half, and then for any gain at all. The parts are ARIMA(2,0,2) and a plain
# Gaussian ANFIS on three lags. They are blended before the square root is undone, so that the blend
# cannot gain by correcting a bias that its rivals are left with.

# %%
report("p-convex", own[own["paper"] == "p-convex"], "Monthly flow.")
ties = found.outcomes.query("key == 'blend-arima'")["effect"].abs().lt(1e-9).sum()
show.text(
    f"On {prose.count(ties, 'river')} the blend gives all its weight to ARIMA. It then ties, which",
    "does not count as a win.",
)

# %% [markdown]
# ## Where each method helps
#
# Now we leave the claims, and ask what a forecaster should use. These are true forecasts, with no
# knowledge of the coming rain. The daily networks are guarded, and like the linear model they read
# the square roots of two lags of flow and rain. The monthly ANFIS is Goyo's plain one. For months
# and years, all models see the flow alone. [`Auto`](../forecast/method.ipynb) takes longer on days,
# and has [a benchmark of its own](../../docs/benchmarks.md) on the same rivers.
#
# **Skill** is the share of a baseline's squared error that a method removes. The baseline is
# persistence for days. For months and years it is climatology, the mean for the time of year.
# @figure:skill shows how it varies from river to river.

# %%
steps = {
    step: rows.pivot(index="basin", columns="method", values="skill")[
        rows["method"].unique()
    ]
    for step, rows in skills.groupby("step", sort=False)
}
axes = plots.panels(
    len(steps), height=7, height_ratios=[t.shape[1] for t in steps.values()]
)
for ax, (step, rows) in zip(axes, skills.groupby("step", sort=False), strict=True):
    plots.distributions(
        rows.rename(columns={"method": "model"}), "skill", list(steps[step])[1:], ax=ax
    )
    ax.set_title(
        f"{step.capitalize()} forecasts, against {steps[step].columns[0].lower()}"
    )
show.figure(
    "skill",
    axes,
    "One point for each river, a tick at the median, and a box over the middle half. Skills below "
    "−1 are drawn at −1.",
    alt="Three panels with the spread of each method's skill over the rivers.",
)
medians = {step: table.median() for step, table in steps.items()}
show.text(
    *(
        f"The best median skill of the {step} forecasts is {number(m.max(), 2)} ({m.idxmax()})."
        for step, m in medians.items()
    )
)

# %% [markdown]
# Do the rules pay more on some kinds of river? We measure three traits from each daily record.
#
# - **Dryness** is the share of the rain that never reaches the gauge.
# - **Snow** is the share of the precipitation that falls on days below freezing.
# - **Flashiness** is the mean change of flow from one day to the next, divided by the mean flow.
#
# @figure:traits follows two gains. That of a linear model over persistence shows what the rain and
# the recent flow can tell. That of HIS over the linear model shows what the rules add to the same
# inputs.

# %%
left = 1 - steps["daily"]
gains = pd.DataFrame(
    {
        "linear over persistence": 1 - left["Linear"],
        "HIS over linear": 1 - left["HIS"] / left["Linear"],
    }
)
kinds = ["dryness", "snow", "flashiness"]
axes = plots.panels(2, 3, sharex="col", sharey="row", height=4.4)
for row, gain in zip(axes, gains, strict=True):
    for ax, kind in zip(row, kinds, strict=True):
        ax.plot(traits[kind], gains[gain][traits.index], "o", alpha=0.6, mew=0, ms=5)
        ax.axhline(0, color="#222222", lw=0.8)
        ax.set(xlabel=kind.capitalize(), ylabel=gain[0].upper() + gain[1:])
        ax.label_outer()
show.figure(
    "traits",
    axes,
    "The share of the squared error that is removed one day ahead, against each river's traits.",
    alt="Six scatter plots of gain against dryness, snow and flashiness.",
)
by_kind = {}
if not places.empty:
    for kind in kinds:
        thirds = pd.qcut(traits[kind].rank(method="first"), 3, labels=False)
        for third, word in {0: "lowest", 2: "highest"}.items():
            chosen = thirds.index[thirds == third]
            span = (
                f"{traits[kind][chosen].min():.2f} to {traits[kind][chosen].max():.2f}"
            )
            by_kind[kind, f"{word} ({span})"] = chosen
    rows = {
        key: {
            gain: stats.over_rivers(gains[gain][chosen], gains[gain][chosen] > 0)
            for gain in gains
        }
        for key, chosen in by_kind.items()
    }
    show.table(
        "traits",
        pd.DataFrame(rows)
        .T.map(prose.effect)
        .rename_axis(["trait", "third of the rivers"]),
        "The median gain, with its 95% interval, in the lowest and highest third by each trait.",
        shows="the same gains in numbers. Where two intervals overlap widely, the trait tells "
        "little.",
    )
    links = gains.apply(lambda gain: traits[kinds].corrwith(gain, method="spearman"))
    show.text(
        *(
            f"The gain of {gain} goes most closely with {(kind := r.abs().idxmax())}, and "
            f"{'rises' if r[kind] > 0 else 'falls'} with it "
            f"(rank correlation {number(r[kind], 2)})."
            for gain, r in links.items()
        ),
        "The traits go together, so none of this shows a cause.",
    )
    axes = plots.panels(2, height=6.4)
    for ax, gain in zip(axes, gains, strict=True):
        plots.gauges(places, gains[gain], f"Gain of {gain}", ax=ax)
    show.figure(
        "map",
        axes,
        "The same gains at the gauges. The Pacific coast is on the left and New England at the top "
        "right.",
        alt="Two maps of the gauges across the United States, coloured by gain.",
        shows=f"that the rules add most at gauge {gains.iloc[:, 1].idxmax()[-8:]}, and least at "
        f"{gains.iloc[:, 1].idxmin()[-8:]}.",
    )

# %% [markdown]
# ## Which method, for which river?
#
# For each case @table:advice names the method with the best median skill. We also name the simplest
# one that comes within 0.03 of it, because a simple model is easier to check and to explain.

# %%
cases = {f"{step.capitalize()}, any river": table for step, table in steps.items()}
for (kind, third), chosen in by_kind.items():
    cases[f"Daily, {kind} {third}"] = steps["daily"].loc[chosen]
advice = {}
for case, table in cases.items():
    median = table.median()
    simplest = median.index[median >= median.max() - 0.03][0]
    advice[case] = {
        "use": f"{simplest} ({number(median[simplest], 2)})",
        "best": f"{median.idxmax()} ({number(median.max(), 2)})",
        "behind the baseline on": f"{(table[simplest] < 0).sum()} of {len(table)}",
    }
show.table(
    "advice",
    pd.DataFrame(advice).T,
    "Methods by step and kind of river, with their median skill.",
)
show.finding(
    *(
        f"For {step} forecasts, use {advice[f'{step.capitalize()}, any river']['use']}."
        for step in steps
    ),
    "These records are too few to rely on." * places.empty,
)

# %% [markdown]
# The reasons carry over to other rivers better than the ranks do.
#
# - **From year to year** most rivers remember little, and a few dozen values cannot support a
#   network. Always compare with the long-term mean.
# - **From month to month** the season does most of the work. Remove it, and fit something small.
# - **From day to day** rain and the state of the basin matter, and they do not act linearly. This
#   is where fuzzy rules can help.
#
# The sample has no hourly records. For those, see the [Black
# River](../his/study-black-river.ipynb).
#
# ## On your own basins
#
# This command runs the same tests, and writes `claims.csv` and a report. [The
# manual](../../docs/commands.md) says what each record needs.
#
# ```console
# hydrolib compare basins/*.csv --claims --out my-claims
# ```
