# %% [markdown]
# # A few rules match a large grid, and so does a quadratic

# %%
import pandas as pd

from hydrolib_book import Replication, Samples, prose, show

paper, samples = Replication("his", essay=True), Samples()
SHORT = {
    "leaf-river": "the Leaf",
    "kentucky": "the South Fork",
    "black-river": "the Black",
}
EXPLODED = -10  # an NSE below this


def of_cases(name: str) -> dict[str, pd.DataFrame]:
    return {case: paper.study_table(case, name) for case in SHORT}


def share(key: str, reading: str = "main") -> float:
    """Return the share of both samples together on which a claim holds."""
    both = (
        samples.us.readings.loc[key, reading] + samples.world.readings.loc[key, reading]
    )
    return both["wins"] / both["basins"]


def wins(key: str, reading: str = "main") -> str:
    return "{} rivers in the United States and {} elsewhere".format(
        *samples.wins(key, reading)
    )


networks = pd.concat([samples.us.networks, samples.world.networks])
nse = networks.pivot(index="basin", columns=["reading", "network"], values="nse")
skills = pd.concat([samples.us.skills, samples.world.skills]).query("step == 'daily'")
printed = paper.printed("table-1")
efficiency = printed["efficiency (%)"]
assert len(nse) > 100, "the text speaks of over a hundred rivers"

# %% [markdown] tags=["summary"]
# Nayak, Sudheer and Jain claimed that three or four fuzzy rules, placed by clustering, model a
# river as well as a grid of 32 or 64 rules, and model its floods better. Their full records are not
# at hand, but on {{ len(nse) }} other rivers the first claim holds only if both networks are
# protected against wild forecasts. Without that the grid often breaks down, and with it we find no
# reliable gain in floods. The rules clearly beat a straight line, but a plain quadratic is as
# good, so the gain seems to come from allowing a curve and not from fuzzy logic.

# %% [markdown]
# ## What the authors found
#
# A grid [ANFIS](#term-anfis) has a rule for every combination of low and high inputs. With six
# inputs that makes 64 rules, too many to read. [Nayak et al. (2007)](#nayak-2007) put rules only
# where the data cluster, and called the result [HIS](#term-his). They tested it on the Narmada in
# India, by the hour, and on the Kentucky River, by the day.
#
# HIS had the higher [efficiency](#term-nse) (NSE) in [validation](#term-calibration) on both
# rivers. On the Kentucky it reached {{ efficiency["Kentucky, HIS, validation"]:.1f }}%, against
# {{ efficiency["Kentucky, ANFIS, validation"]:.1f }}% for the grid. The authors called the two
# comparable, and found HIS quicker to train and better in floods.
#
# We can check their arithmetic, and their counts of parameters are right. We cannot check their
# scores. We found no public copy of the Narmada's record, or of their five Kentucky rain gauges.
# The Kentucky's flow at Lock 10 is public, as USGS gauge 03284000. This command fetches it with
# rain from another source, and uses the paper's years and inputs. We have not run it.
#
# ```console
# hydrolib run his usgs:03284000 --weather \
#   -p start 1960 -p fit_end 1972 \
#   -p split 1977 -p end 1989 \
#   -p flow_lags 1,2 -p precip_lags 0,1,2
# ```
#
# ## Are a few rules enough?
#
# Three rivers stand in: the [Leaf](study-leaf-river.ipynb) and the [South Fork
# Kentucky](study-kentucky.ipynb) by the day, and the [Black](study-black-river.ipynb) by the hour.
# As in the paper, both networks work on logarithms and are
# [cross-validated](#term-cross-validation), and the daily ones know the day's own rain. We let
# each network choose a [ridge](#term-ridge), a penalty on large coefficients, which the paper does
# not mention. We also try both
# with [this book's guards](tuning.ipynb) against wild forecasts.

# %%
performance = of_cases("performance")
rows = {
    "Paper's HIS": "HIS",
    "Paper's ANFIS": "Grid",
    "HIS": "Guarded HIS",
    "ANFIS": "Guarded grid",
    "Persistence": "Persistence",
}
ours = pd.DataFrame(
    {
        case: {
            label: table["NSE"][f"{name}, validation"] for name, label in rows.items()
        }
        for case, table in performance.items()
    }
)
show.table(
    "stand-ins",
    ours.mask(ours < EXPLODED, float("-inf")).rename(columns=paper.name),
    f"Validation NSE on the stand-ins. “Exploded” means below −{-EXPLODED}.",
    decimals=3,
)
ax = samples.plot(
    ["comparable", "validates", "validates-guarded", "peaks", "volumes", "variance"],
    [
        "HIS is close to the grid",
        "HIS beats the grid",
        "The same, both guarded",
        "Better flood peaks",
        "Better flood volumes",
        "NSE is over 0.92",
    ],
)
show.figure(
    "claims",
    ax,
    "HIS is close to the grid on most rivers, but is not reliably better. Each line is a 95% "
    "interval. A hollow mark crosses 50% if we read the paper in another way.",
    alt="For six claims, the share of rivers on which each holds, in two samples.",
)
samples.show_origin()

claims = of_cases("claims")
better = {case: t.loc["validates better", "main"] for case, t in claims.items()}
assert pd.isna(better["leaf-river"]), "the text says that the Leaf's gap may be chance"
assert ours["kentucky"]["HIS"] > ours["kentucky"]["Grid"] + 0.1, "HIS is well ahead"
assert ours["black-river"][["HIS", "Grid"]].max() < 0, "both fail on the Black"
assert samples.verdicts("comparable") == ("inconclusive",) * 2, "it rests on the ridge"
assert share("comparable") > 0.7, "the text says that the two are close on most rivers"
assert samples.verdicts("validates") == ("inconclusive",) * 2, "neither is the better"
assert share("validates", "60 epochs") > 0.6, "long training favours HIS"
assert share("validates", "the mean added before the logarithm") > 0.6
assert samples.verdicts("validates-guarded") == ("differs", "inconclusive")

# %% [markdown]
# On the Leaf, the gap between the networks may be chance (@table:stand-ins). On the South Fork, HIS
# is well ahead. On the Black, both fail unless they are guarded. Three rivers settle little, so we
# repeated the daily test on [two samples of rivers](../rivers/method.ipynb) (@figure:claims).
#
# **A few rules are enough.** The paper's own largest gap in NSE is just under 0.06. HIS and the
# grid are within that on {{ wins("comparable") }}. HIS does this with two to five rules, where the
# grid has 32. This result rests on the ridge, as the next section shows, so the chapter on many
# rivers counts it as inconclusive.
#
# **They are not clearly better.** HIS is ahead on {{ wins("validates") }}, which chance could give.
# It gains if both networks train for longer, or if more is added to the flow before its logarithm
# is taken. With our guards on both, the grid is ahead on most rivers of the United States, and the
# two are level elsewhere.
#
# ## Without a ridge, the grid explodes

# %%
undamped = "no ridge on either"
exploded = (nse < EXPLODED).sum()
names = {
    undamped: "No ridge",
    "main": "Ridge by cross-validation",
    "guarded": "Our guards",
}
show.table(
    "explosions",
    exploded.unstack()
    .loc[list(names), ["HIS", "ANFIS"]]
    .rename(index=names, columns={"ANFIS": "Grid"})
    .rename_axis(index="protection", columns=None),
    f"The number of rivers, out of {len(nse)}, on which a network explodes.",
)
grids = networks.query("reading == 'main' and network == 'ANFIS'")
assert (grids["ridge"] > 0).all(), "the text says that the grid always chose a ridge"
assert exploded[undamped, "ANFIS"] > 3 * exploded[undamped, "HIS"] > 0
assert exploded["main", "ANFIS"] < exploded[undamped, "ANFIS"] / 5, (
    "a ridge nearly cures"
)
assert exploded["guarded"].sum() == 0, "the text says that no guarded network explodes"
assert share("validates", undamped) > 0.85 and share("comparable", undamped) < 0.5

# %% [markdown]
# The paper's equations have plain least squares. If we follow them strictly, the networks are no
# longer close, and HIS wins on {{ share("validates", undamped):.0% }} of all rivers. But that is
# because the grid breaks down (@table:explosions). The likely cause is that many of its rules cover
# weather that hardly occurs in calibration. Their slopes are then left almost free, and give a wild
# flow when such weather comes.
#
# So clustering has a real merit: HIS explodes far less often. But a ridge nearly cures the grid,
# and cross-validation chose one for it on every river. The authors' grid did not explode, so a
# broken grid would be an unfair rival.
#
# ## Floods, and the 92%

# %%
paper.show_study_figure(
    "leaf-river",
    "errors",
    f"On the {paper.name('leaf-river')}, errors grow with the flow, even for the guarded networks.",
    alt="Two scatter plots of error against observed flow, each opening like a fan.",
)
spread = pd.DataFrame({case: t["ratio"] for case, t in of_cases("spread").items()})
growth = spread.loc["Paper's HIS", ["leaf-river", "kentucky"]]
high = nse["main", "HIS"] > 0.92
persistence = skills.query("method == 'Persistence'").set_index("basin")["nse"]
easy = persistence[high.index[high]]
assert min(growth.min(), spread["leaf-river"]["HIS"]) > 4, "errors grow with the flow"
for key in ("peaks", "volumes"):
    assert samples.verdicts(key) == ("inconclusive",) * 2, "no reliable gain in floods"
    lows = [e.readings["low"][key, "main"] for e in (samples.us, samples.world)]
    assert min(lows) < 0.5 < max(lows), "the text says that one sample is in its favour"
assert samples.us.claims["turns_on"]["volumes"] == "seasons left in"
assert samples.world.claims["turns_on"]["peaks"] == "seasons left in"
assert samples.verdicts("variance") == ("differs",) * 2 and easy.min() > 0.8
assert ours["black-river"]["Persistence"] > 0.92, "persistence passes 92% on the Black"

# %% [markdown]
# The paper compares three floods on each river, and so do we. HIS has the smaller error at the
# peaks on {{ wins("peaks") }}. For flood volumes, the counts are {{ samples.wins("volumes")[0] }}
# and {{ samples.wins("volumes")[1] }}. Each claim has one sample in its favour. But that lead goes
# if we leave the seasonal cycle in the data, where the paper removes it. We count both claims as
# undecided.
#
# The paper also finds that the errors of HIS do not grow with the flow. On our daily stand-ins they
# do (@figure:leaf-river-errors). In the highest tenth of flows, the [RMSE](#term-mae) is
# {{ prose.span(growth, 0) }} times that in the rest.
#
# The abstract says that HIS explains over 92% of the variance. That is true of only
# {{ high.sum() }} of our {{ len(high) }} rivers, and it says more about a river than about a model.
# On those same rivers, [persistence](#term-persistence), which only repeats the latest flow,
# already explains a median of {{ easy.median():.0% }}. On the hourly Black it explains
# {{ ours["black-river"]["Persistence"]:.0% }}. The paper gives no such baseline, so we cannot tell
# how much of the Narmada's {{ efficiency["Narmada, HIS, validation"]:.0f }}% is due to the rules.
#
# ## Are fuzzy rules better than other models?
#
# The paper compares one fuzzy model with another. A forecaster will ask whether either is needed.
# So we made true forecasts, one day ahead, with the guarded HIS. Four rivals got the same inputs
# and scale: a straight line, a *quadratic* (a regression with the products of its inputs), a
# *perceptron* (a small neural network) and *boosting* (a sum of small decision trees). The curved
# ones got similar guards. The fifth rival is GR4J ([Perrin et al. 2003](#perrin-2003)), a model of
# the basin's stores. It reads more: all earlier rain, and the temperature.

# %%
rivals = ["Linear", "Boosting", "Quadratic", "GR4J", "Perceptron"]
show.figure(
    "rivals",
    samples.plot([f"beats-{rival.lower()}" for rival in rivals]),
    "The straight line is the only rival that HIS clearly beats in both samples.",
    alt="For five rivals, the share of rivers on which HIS has the smaller error.",
)
medians = skills.groupby("method")[["skill", "low_skill", "peak_error"]].median()
medians = medians.loc[["HIS", *rivals]]
skill, low, peak = (medians[column] for column in medians)
show.table(
    "rivals",
    medians.set_axis(["skill", "skill at low flows", "error at peaks"], axis=1)
    .assign(**{"error at peaks": peak.map("{:.0f}%".format)})
    .rename_axis("model"),
    "Medians over both samples. Skill is the share of persistence's squared error that is "
    "removed. For low flows it is taken on logarithms. Where gaps are small, medians need not "
    "rank the models as the counts of wins do.",
    decimals=2,
)
assert samples.verdicts("beats-linear") == ("consistent", "consistent")
assert samples.verdicts("beats-quadratic") == ("inconclusive", "inconclusive")
assert 0.4 < share("beats-quadratic") < 0.6, "the text says that the quadratic is level"
assert samples.verdicts("beats-boosting") == ("inconclusive", "consistent")
for key in ("beats-perceptron", "beats-gr4j"):
    assert samples.verdicts(key) == ("differs", "inconclusive"), "the text on its lead"
curved = skill.drop("Linear")
assert curved.max() - curved.min() < curved.min() - skill["Linear"], (
    "the gaps are small"
)
assert low["HIS"] > low["Quadratic"] + 0.03, (
    "HIS is ahead of the quadratic at low flows"
)
assert low.idxmax() == "Perceptron" and peak.min() > 20, (
    "the text on low flows and peaks"
)

# %% [markdown]
# Against a line, the rules earn their keep: HIS wins on {{ wins("beats-linear") }}
# (@figure:rivals). But a line is an easy rival. A basin sheds little of a storm when it is dry, and
# much when it is wet. Any model that can multiply rain by flow can learn that. The quadratic can,
# and it draws level: HIS is ahead on {{ samples.wins("beats-quadratic")[0] }} and
# {{ samples.wins("beats-quadratic")[1] }}.
#
# The perceptron and GR4J beat HIS on most rivers of the United States. Elsewhere, chance could
# explain the gaps. HIS is ahead of boosting, though clearly so only outside the United States. All
# these differences are smaller than the step from a line to any curve (@table:rivals). At low flows
# HIS has a higher median [skill](#term-skill) than the quadratic, and the perceptron has the
# highest. At the largest floods, every model typically misses by more than a fifth.
#
# ## What to take away
#
# - The authors' main idea is sound. A few clustered rules do the work of a large grid.
# - Choose HIS because you can [read its rules](method.ipynb). For accuracy alone, try a quadratic
#   first, and a perceptron or GR4J next.
# - Use no such network without guards, and report persistence beside every score.
#
# ## Misprints
#
# None of these changes the paper's conclusions.

# %%
sizes = paper.study_table(
    "black-river", "sizes"
)  # it has six inputs, as the Narmada has
paper.compare("counts", sizes)

ratios = {
    name: printed.loc[f"Narmada, {name}, validation", "RMSE"] / 387.91  # section 5.3
    for name in ("HIS", "ANFIS")
}
paper.compare(
    "noise-to-signal",
    pd.DataFrame(ratios, ["noise to signal"]),
    reason="We infer a misprint in that of HIS.",
)
observed, computed = (
    2010.28,
    pd.Series({"HIS": 2082.25, "ANFIS": 1971.63}),
)  # section 6.3
stated = paper.printed("peak-errors")["ANFIS"].item()
needed = observed * (1 - stated / 100)
paper.compare(
    "peak-errors",
    (100 * (1 - computed / observed)).to_frame("peak error (%)").T,
    reason="We infer a misprint in the grid's flow.",
)
assert paper.verdicts["counts"]["verdict"] == "reproduced", "the counts are right"
assert ratios["HIS"] > 0.08 and round(needed, -1) == 1790, "the text on the misprints"

# %% [markdown]
# - Equation 2 lacks the minus sign of its Gaussian.
# - Table 1 gives HIS a noise-to-signal ratio of
#   {{ printed.loc["Narmada, HIS, validation", "noise to signal"]:.3f }} in the Narmada's
#   validation. Its RMSE and the flow's deviation give {{ ratios["HIS"]:.3f }}.
# - The grid's peak error of {{ stated:.2f }}% in Table 2 needs a flow of {{ needed:,.1f }} m³/s.
#   The text has {{ computed["ANFIS"]:,.2f }}, so two digits may have changed places.
#
# ## Every published result
#
# The stand-ins show whether a claim carries over to other rivers. They cannot confirm or refute the
# paper's own numbers.


# %%
def settle(item: str, *rows: str) -> None:
    """Give each case's answer in our main reading, unless another gives the opposite."""
    holds, flipped = {}, []
    for case, table in claims.items():
        answers = table.loc[list(rows)].drop(columns="guarded")
        main = answers["main"].iloc[0]
        if pd.notna(main) and answers.eq(not main).any(axis=None):
            flipped.append(SHORT[case])
        else:
            holds[SHORT[case]] = main
    remark = (
        f"On {prose.listing(flipped)} it depends on how we interpret the paper."
        if flipped
        else ""
    )
    paper.stand_in(item, holds, remark)


settle("table-1", "validates better")
settle("variance", "explains over 92%")
settle("comparable", "within 0.06 of the grid's NSE")
settle("overfitting", "overfits less")
settle("peaks", "better at the time of peaks", "better peak heights")
settle("volumes", "better volumes")
paper.stand_in(
    "speed",
    {SHORT[c]: t["seconds"].idxmin() == "HIS" for c, t in of_cases("timings").items()},
    "This is with 30 epochs for the grid, a number that the paper leaves open.",
)
picks = {}
for case, table in of_cases("cross-validation").items():
    best = table["picked"].idxmax()
    gain = table["mean RMSE"][1] - table["mean RMSE"][best]
    # Where no number of rules clearly beats one straight line, the pick is chance.
    picks[SHORT[case]] = best in (3, 4) if gain > 2 * table["error"][1] else None
paper.stand_in("figure-8", picks, "")
paper.stand_in(
    "figures-13-14",
    {SHORT[case]: ratio < 2 for case, ratio in growth.items()},
    "We judge the errors in units of flow, and allow them to double.",
)
paper.remaining()
paper.show_verdicts()
