# %% [markdown]
# # Fuzzy regression loses to ARIMA on most rivers

# %%
import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib import plots
from hydrolib_book import Replication, Samples, prose, show

paper, samples = Replication("arima-fuzzy", essay=True), Samples()
cases, groups = ("zayandehrud", "nile"), (samples.us, samples.world)


def tables(name: str) -> dict[str, pd.DataFrame]:
    return {case: paper.study_table(case, name) for case in cases}


scores, claims = tables("out-of-sample"), tables("claims")
table_3 = paper.printed("table-3").rename(index=float).rename_axis("h")
fuzzy_us, fuzzy_world = samples.wins("fuzzy")
assert samples.verdicts("fuzzy") == ("differs", "differs"), (
    "the text says that fuzzy regression loses on most rivers of both samples"
)

# %% [markdown] tags=["summary"]
# Parviz and colleagues report that fuzzy regression forecasts annual flow better than ARIMA, on two
# Iranian rivers whose records are not public. On other rivers we find the opposite: it wins on only
# {{ fuzzy_us }} in the United States, and {{ fuzzy_world }} elsewhere. The likely reason is that a
# few extreme years decide its whole fit. The paper's lowest errors also come from tuning a setting
# that, by its own equations, cannot change the forecast.

# %% [markdown]
# ## What the authors did
#
# A reservoir is easier to run if next year's inflow is known. [Parviz et al.](#parviz) tried to
# forecast it from earlier years alone, at two gauges in the basin of Lake Urmia. They fitted on 33
# years of the Aji Chay at Vanyar, and on 20 years of the Nahand.
#
# Their first model is [ARIMA](method.ipynb), which treats its misses as random shocks. They apply
# it to the changes from year to year, which is called *differencing*. Their second is [fuzzy
# regression](fuzzy.ipynb), which draws the narrowest band that holds every year. Each of its
# coefficients is a triangle, with a centre and a spread.
#
# They conclude that fuzzy regression is the more accurate. They also prefer symmetric triangles to
# skewed ones, two earlier years ([lags](#term-lag)) to one, and an ARIMA that is fitted with
# [back-forecasting](#term-back-forecasting).
#
# ## What the printed tables tell us
#
# We cannot refit the authors' models without their records. But they print their coefficients in
# detail, and that allows a check.
#
# Fuzzy regression has a setting, the level [h](#term-h-cut). By the equations, raising h must
# widen each spread as 1/(1 − h), and leave each centre where it is. The paper's Table 3 obeys both
# rules, as it should if the fits were solved correctly.

# %%
products = table_3[["spread 0", "spread 1"]].mul(1 - table_3.index, axis=0)
obeys = np.ptp(products, axis=0).max() <= 0.01
obeys &= table_3.filter(like="centre").nunique().max() == 1
paper.claim(
    "table-3",
    obeys,
    "The printed centres are constant, and so is (1 − h) × spread, within rounding.",
)

ours = {paper.name(case): t["RMSE"] for case, t in tables("symmetric-1").items()}
curves = pd.DataFrame({"Vanyar, as printed": table_3["RMSE"], **ours})
ax = plots.panels(height=2.8)
for style, name in zip(("o-", "s--", "^:"), curves, strict=True):
    ax.plot(curves[name] / curves[name].iloc[0], style, label=name)
ax.set(xlabel="h", ylabel="RMSE relative to h = 0", ylim=(0, 1.1))
plots.legend_above(ax)
show.figure(
    "rmse-by-h",
    ax,
    "The printed error changes with h. On our two rivers, as on any record, it stays the same.",
    alt="One falling curve and two flat lines.",
)
moves = any(np.ptp(values) > 1e-6 * values.mean() for values in ours.values())
paper.claim(
    "rmse-by-h",
    moves,
    "The printed centres do not change with h, so neither can the forecasts or their error.",
)
assert obeys, "the text says that Table 3 obeys both rules"
assert not moves, "the text says that our error stays the same"

# %% [markdown]
# The errors in that table are harder to explain. The paper forecasts with the balance point of a
# triangle, and for a symmetric triangle that is its centre. The centres are the same at every h, so
# the forecasts must be the same too. Yet the printed error ([RMSE](#term-mae)) falls from
# {{ table_3["RMSE"][0]:.1f }} at h = 0 to {{ table_3["RMSE"].min():.1f }} at
# h = {{ table_3["RMSE"].idxmin():.1f }} (@figure:rmse-by-h).
#
# We infer that the forecasts used the spreads in some way that the paper does not describe. This
# matters, because the authors take the lowest of these errors as the result of their fuzzy model.
#
# ## Two rivers in place of theirs
#
# We ran the paper's analysis on the [Zayandehrud](study-zayandehrud.ipynb), an Iranian record as
# long as Vanyar's, and on the [Nile](study-nile.ipynb). Each model is fitted on the first 70% of
# the years, and forecasts the rest one year ahead. We use the paper's choices: ARIMA(1,1,1), and
# two lags with symmetric triangles.

# %%
shown = ["Long-term mean", "Persistence", "ARIMA", "Least squares", "Fuzzy regression"]
columns = {
    f"{paper.name(case)}: {measure}": scores[case].loc[shown, measure]
    for case in cases
    for measure in ("NSE", "NSE of logs")
}
show.table(
    "cases",
    pd.DataFrame(columns),
    "Scores on the test years, where 1 is perfect. The NSE of logs gives more weight to dry years. "
    "Persistence repeats last year's flow. Least squares is a plain regression on two lags.",
    decimals=2,
)


def holds(claim: str) -> dict:
    """Say for each case whether a claim holds. None means that the gap is within chance."""
    return {case: table["holds"][claim] for case, table in claims.items()}


contest = holds("fuzzy regression beats ARIMA (equation 19)")
paper.stand_in("contest", contest, "")
gain = {
    c: 1 - t["RMSE"]["Fuzzy regression"] / t["RMSE"]["ARIMA"] for c, t in scores.items()
}
assert gain["zayandehrud"] > 0.05, "the text says that it is ahead on the Zayandehrud"
assert scores["zayandehrud"]["NSE of logs"].idxmax() == "Fuzzy regression", (
    "the text says that it leads in dry years too"
)
assert abs(gain["nile"]) < 0.01, "the text says that the two are level on the Nile"
assert pd.isna(list(contest.values())).all(), (
    "the text says that chance could explain both"
)

# %% [markdown]
# The Zayandehrud seems to support the authors. Fuzzy regression has {{ gain["zayandehrud"]:.0% }}
# less error than ARIMA, and it leads in dry years too (@table:cases gives the [NSE](#term-nse)). On
# the Nile the two are level. But the Zayandehrud has only
# {{ scores["zayandehrud"]["forecasts"]["ARIMA"] }} test years, and a
# [test of the gap](#term-diebold-mariano) says that chance could explain it. Two records
# cannot decide the question.
#
# ## Many rivers
#
# So we repeated the contest on [two samples of rivers](../rivers/method.ipynb), one from the United
# States and one from six other countries.

# %%
samples.show_origin()
show.figure(
    "rivers",
    samples.plot(
        ["fuzzy", "symmetric", "two-lags", "unconditional"],
        [
            "Fuzzy beats ARIMA",
            "Symmetric beats skewed",
            "Two lags beat one",
            "Back-forecasting helps",
        ],
    ),
    "None of the four claims is confirmed. Lines are 95% intervals. A hollow point crosses one "
    "half if the paper is read otherwise.",
    alt="The share of rivers on which each of four claims holds, in two samples.",
)
for key in ("fuzzy", "symmetric", "two-lags", "unconditional"):
    assert "consistent" not in samples.verdicts(key), (
        "the caption says that none is confirmed"
    )
by_reading = [group.readings.xs("fuzzy") for group in groups]
undifferenced = samples.wins("fuzzy", "no differencing")
by_equation = [prose.span(t["wins"].drop("no differencing")) for t in by_reading]
assert all((t["holds"] < 0.5).all() for t in by_reading), (
    "the text says that no reading puts fuzzy regression ahead"
)
assert by_reading[1]["verdict"]["no differencing"] == "inconclusive", (
    "the text says that this count is within chance of one half"
)
test_years = samples.world.traits["test years"]

skill, low_skill = (samples.medians("annual", m) for m in ("skill", "low_skill"))
excess, low_excess = -skill.loc["Fuzzy regression"], -low_skill.loc["Fuzzy regression"]
assert skill.loc["ARIMA"].abs().max() < 0.05, (
    "the text says that ARIMA is level with the mean"
)
assert skill.loc["AR"].max() < 0.05, "the text says that last year says little"
assert min(*excess, *low_excess) > 0.1, "the text says that it is worse than the mean"

annual = pd.concat([group.skills for group in groups]).query("step == 'annual'")
by_river = annual.pivot(index="basin", columns="method", values="skill")
line_wins = (by_river["AR"] > by_river["Fuzzy regression"]).sum()
assert line_wins > 0.7 * len(by_river), "the text says that autoregression wins on most"

# %% [markdown]
# Fuzzy regression loses on most rivers of both samples (@figure:rivers). No other reading of the
# paper that we tried puts it ahead. The paper has two *objectives*, or sums of spreads that the fit
# makes small. With either one, it wins on {{ by_equation[0] }} rivers in the United States, and
# {{ by_equation[1] }} elsewhere. Against an ARIMA without differencing, it wins on
# {{ undifferenced[0] }} and {{ undifferenced[1] }}. That last count is within chance of one half,
# and some of those rivers have only {{ test_years.min():.0f }} test years.
#
# This is no great success for ARIMA. On the median river it is only level with the long-term mean.
# Fuzzy regression has {{ excess["us"]:.0% }} more squared error than that mean in the United
# States, and {{ excess["world"]:.0% }} more elsewhere. Dry years do not save it: on logarithms, the
# figures are {{ low_excess["us"]:.0% }} and {{ low_excess["world"]:.0% }}.
#
# ## Why it loses
#
# Last year's flow says little about this year's on most of these rivers. So the best forecast stays
# near the mean, and a model loses by moving away from it for no good reason.

# %%
flow = hl.split_record(hl.load_record("zayandehrud"), 0.7)[0]["flow"].to_numpy()
last_year, this_year = flow[1:-1], flow[2:]
fit = tables("symmetric-1")["zayandehrud"].iloc[0]
above_centre = this_year - (fit["centre 0"] + fit["centre 1"] * last_year)
spread = fit["spread 0"] + fit["spread 1"] * last_year
on_edge = np.isclose(abs(above_centre), spread, rtol=1e-4).sum()
paper.show_study_figure(
    "zayandehrud",
    "one-lag",
    "The Zayandehrud's training years. The fuzzy forecast runs midway between the extreme years, "
    "and above most of the others.",
    alt="A scatter of annual flows in a wedge, whose centre line is steeper than least squares.",
)
assert 3 <= on_edge <= 4, "the text says that a few years fix the band"
assert (above_centre < 0).mean() > 0.6, (
    "the text says that the centre is above most years"
)

# %% [markdown]
# Fuzzy regression does move away. In @figure:zayandehrud-one-lag, just {{ on_edge }} of the
# {{ len(this_year) }} points touch the edges of the band, and they fix the whole fit. The others
# could move up or down inside the band and change nothing. Wet years also tend to lie further from
# the usual flow than dry years do, so the middle of the band is often too high.
#
# We infer that this is why it loses. One check supports that. A plain
# [autoregression](../ar-anfis/method.ipynb) reads the same two lags, but learns from every year. It
# beats fuzzy regression on {{ line_wins }} of the {{ len(by_river) }} rivers.
#
# ## The smaller claims
#
# **Symmetric or skewed? It depends on h.** A skew moves the forecast down a little when h is low,
# and up when h is above 1/3, as [the lesson](fuzzy.ipynb) explains. A forecast that is already too
# high gains from the first, and loses from the second. In both samples the winner changes in just
# this way (@table:skew).

# %%
labels = [f"h = {h:g} with equation {e}" for h in (0, 0.5, 0.9) for e in (19, 22)]
readings = samples.readings("symmetric")
(main,) = set(labels) - set(readings.index)
show.table(
    "skew",
    readings.rename(index={"main": main}).loc[labels],
    "The rivers on which symmetric triangles beat a skew of 1.1, the paper's best. In each row "
    "both models have the same objective, the paper's equation 19 or 22.",
)
for group in groups:
    share = group.readings.xs("symmetric")["holds"].rename(index={"main": main})
    assert share[labels[:2]].max() < 0.45 < 0.55 < share[labels[2:]].min(), (
        "the text says that the winner changes with h"
    )

skewed = {
    case: table.filter(like="symmetric", axis=0) for case, table in claims.items()
}
at_high_h = skewed["nile"].index.str.contains("0.9")
assert skewed["nile"]["holds"][at_high_h].eq(True).all(), (
    "the text says that symmetric triangles clearly win on the Nile at h = 0.9"
)
assert skewed["nile"]["holds"][~at_high_h].isna().all(), (
    "the text says that the Nile's other gaps are within chance"
)
by_objective = skewed["zayandehrud"].filter(like="h = 0 ", axis=0)
rmse_19, rmse_22 = by_objective["RMSE"]
assert rmse_22 > 1.05 * rmse_19, "the text says that the objective alone can matter"
paper.claim(
    "table-5",
    None,
    "The paper gives the shapes different objectives; with the same one, the winner turns on h.",
)

estimates = tables("estimates")
theta = estimates["zayandehrud"]["θ1"]
assert theta["unconditional"] > 0.98 > 0.9 > theta["conditional"], (
    "the text says that back-forecasting moves θ to its limit"
)
helps = samples.us.readings.xs("unconditional")["holds"]
assert helps["main"] > 0.6 > 0.4 > helps["no differencing"], (
    "the text says that the result reverses without differencing"
)
assert samples.verdicts("unconditional")[1] == "inconclusive", (
    "the text says that back-forecasting is within chance elsewhere"
)
assert all(g.readings.xs("two-lags")["holds"].max() < 0.55 for g in groups), (
    "the text says that a second lag does not help"
)

# %% [markdown]
# On the Nile, symmetric triangles clearly win at h = 0.9. At h = 0 and 0.5 the gap is within
# chance. The paper's own comparison has a further difficulty: it fits symmetric triangles by
# equation 19, and skewed ones by equation 22. That change alone can matter. On the Zayandehrud it
# raises the symmetric model's RMSE from {{ rmse_19 }} to {{ rmse_22 }} m³/s.
#
# **A second lag gives no reliable gain.** Leaving out ties, two lags beat one on
# {{ samples.wins("two-lags")[0] }} rivers in the United States, and on
# {{ samples.wins("two-lags")[1] }} elsewhere. The paper's own gaps are small.
#
# **Back-forecasting is no sure gain.** With ARIMA(1,1,1) it wins on
# {{ samples.wins("unconditional")[0] }} rivers in the United States, but without differencing on
# only {{ samples.wins("unconditional", "no differencing")[0] }}. Elsewhere its
# {{ samples.wins("unconditional")[1] }} could be chance. On the Zayandehrud, it moves the
# coefficient θ from {{ theta["conditional"]:.2f }} to its limit of 1, which cancels the
# differencing. So where it helps, it may be undoing a step that the river did not need. The paper
# also notes that it gives the smaller sum of squares. That is true of every record, so it tells us
# nothing about forecasts.
#
# ## What to take away
#
# - Compare any annual forecast with the long-term mean. On many rivers it is hard to beat.
# - Use fuzzy regression to describe the range of past years. For one best forecast, prefer a method
#   that learns from every year.
# - Choose h by how many unseen years the band holds, and not by the RMSE.
#
# None of this shows that the authors' ranking is wrong for their own two rivers. It shows that the
# ranking should not be carried to others.

# %%
table_6 = paper.printed("table-6")
first_skews = np.array([float(name.split(",")[0]) for name in table_6])
# The intercept's whole width, (1 − h)(1 + k₀) × spread, must be the same in every cell.
widths = table_6.mul(1 - table_6.index.astype(float), axis=0) * (1 + first_skews)
width = widths.median(axis=None)
is_slip = (widths.stack() - width).abs() > 0.1
slips, intended = table_6.stack()[is_slip], (table_6 * width / widths).stack()[is_slip]
assert len(slips) == 2, "the text says that two cells are slips"
paper.claim(
    "table-6",
    len(slips) <= 0.1 * table_6.size,
    f"(1 − h)(1 + k₀) × spread is {width:.1f} in {table_6.size - len(slips)} of the "
    f"{table_6.size} printed cells.",
)
paper.claim(
    "dominant",
    np.ptp(widths.median()) < 0.001 * width,
    "The printed spreads do not depend on the other skew, which follows from the equations.",
)
sums = paper.printed("table-2")
paper.claim(
    "table-2",
    (sums.loc["unconditional"] <= sums.loc["conditional"]).all(),
    "It must be so on every record: back-forecasting picks the start that gives the least sum.",
)

orders = {
    case: table.loc["identified"].tolist() for case, table in tables("order").items()
}
paper.stand_in(
    "order", {case: order == [1, 1, 1] for case, order in orders.items()}, ""
)
pairs = {
    c: t.loc[["conditional", "unconditional"], ["φ1", "θ1"]]
    for c, t in estimates.items()
}
paper.stand_in(
    "table-1", {c: np.ptp(t, axis=0).max() < 0.1 for c, t in pairs.items()}, ""
)
paper.stand_in("figures-6-7", holds("unconditional beats conditional"), "")
paper.stand_in("two-lags", holds("two lags beat one (equation 19)"), "")
spreads = {
    c: t.iloc[0][["spread 1", "spread 2"]] for c, t in tables("symmetric-2").items()
}
paper.stand_in("equation-30", {c: pair.min() < 1e-6 for c, pair in spreads.items()}, "")

# %% [markdown]
# ## Misprints
#
# - Equations 20 and 21 need the absolute value of each input beside its spread.
# - Equations 23 and 24 have slips of sign. [The lesson on fuzzy regression](fuzzy.ipynb) gives the
#   conditions that we use.
# - In Table 6, {{ slips.iloc[0]:.2f }} and {{ slips.iloc[1]:.2f }} break the pattern of the other
#   cells, which gives {{ intended.iloc[0]:.2f }} and {{ intended.iloc[1]:.2f }}.
#
# ## Every published item
#
# The *stand-ins* are the Zayandehrud and the Nile. A result on them never counts as reproduced.

# %%
paper.remaining()
paper.show_verdicts()
