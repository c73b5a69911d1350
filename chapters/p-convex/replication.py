# %% [markdown]
# # Can two forecasts be far better than either?

# %%
import numpy as np
import pandas as pd
import scipy.stats
from sklearn.linear_model import LinearRegression

import hydrolib as hl
from hydrolib import plots
from hydrolib_book import Replication, Samples, kept_table, number, prose, show

paper, samples = Replication("p-convex", essay=True), Samples()
CASES, BROOK = ("births", "airline"), "flat-brook-monthly"
settings = {case: paper.chapter.cases[case].parameters for case in CASES}
ours = {case: paper.study_table(case, "errors") for case in CASES}
ratios = {case: paper.study_table(case, "error-ratios") for case in (*CASES, BROOK)}
fixed = {case: f"Blend, p = {settings[case]['p']}" for case in CASES}
printed = {
    case: pd.concat(
        paper.printed(f"{case}-{row}") for row in ("arima", "network", "hybrid")
    )
    for case in CASES
}
births, airline = ours["births"]["MSE"], ours["airline"]["MSE"]
claimed = {case: table["MSE"] for case, table in printed.items()}


def opened(case: str) -> tuple[pd.Series, pd.Series, pd.Series]:
    """Return a case's whole series, its training period and its test period."""
    series = hl.load_record(case)["flow"]
    test = series[settings[case]["split"] : settings[case]["end"]]
    return series, series[series.index < test.index[0]], test


def errors(test: pd.Series, forecast: pd.Series) -> pd.Series:
    return hl.scores(test, forecast, lead=1)[["mse", "mae", "mape"]].rename(str.upper)


def births_in_sample() -> pd.DataFrame:
    series, _, test = opened("births")
    model = hl.ARIMA((2, 0, 1), method="exact").fit(series)
    return errors(test, model.predict(series)).to_frame("ARIMA").T


def leaks(case: str) -> pd.DataFrame:
    """Return the MSE of a rescaled second part with each slip. This is WRONG practice."""
    series, training, test = opened(case)
    regressors = {
        "Plain ANFIS": hl.ANFIS(membership="gaussian", epochs=30, ridge=0),
        "Guarded ANFIS": hl.ANFIS(membership="gaussian", epochs=30),
        "Straight line": LinearRegression(),
    }
    found = {}
    for name, regressor in regressors.items():
        model = hl.Lagged(regressor, flow_lags=[1, 2, 3]).fit(training)
        forecast = model.predict(series)
        honest, early = forecast[test.index], forecast.shift(-1)[test.index]
        both = np.polyval(np.polyfit(early, test, 1), early)
        found[name] = {
            "no slip": ((honest - test) ** 2).mean(),
            "both slips": ((both - test) ** 2).mean(),
        }
    return pd.DataFrame(found).T


in_sample = kept_table("p-convex-births-arima", "births", births_in_sample).loc["ARIMA"]
leaked = {
    "births": kept_table("p-convex-births-leaks", "births", lambda: leaks("births")),
    "airline": leaks("airline"),
}

# The airline's printed ARIMA: fitted changes of the logarithm, summed from the first month.
passengers, training, window = opened("airline")
logs = np.log(passengers)
fitted = hl.ARIMA((2, 1, 2), method="exact", constant=True).fit(logs).predict(logs)
summed = np.exp(logs.iloc[0] + (fitted - logs.shift()).cumsum())
recovered = errors(window, summed)
mismatch = (recovered / printed["airline"].loc["ARIMA"] - 1).abs().max()

# The guarded ANFIS can learn a steady rise. A fair ARIMA may have one too.
drifting = hl.PConvex(
    hl.ARIMA((2, 1, 2), method="exact", constant=True),
    hl.Lagged(
        hl.ANFIS(membership="gaussian", epochs=30), flow_lags=[1, 2, 3], difference=True
    ),
).fit(training)
with_drift = errors(window, drifting.linear_.predict(passengers))["MSE"]
blend_with_drift = errors(window, drifting.predict(passengers))["MSE"]

assert claimed["births"]["Hybrid"] < claimed["births"].drop("Hybrid").min() / 3
assert claimed["airline"]["Hybrid"] < claimed["airline"].drop("Hybrid").min() / 3
assert ratios["births"]["low"].min() > 0.75, "the text says that no blend is far better"
assert samples.verdicts("far-better") == ("differs",) * 2, (
    "the text says so of the rivers"
)

# %% [markdown] tags=["summary"]
# Goyo (2021) blends an ARIMA and an ANFIS forecast, and reports less than a third of the squared
# error of ARIMA or of a neural network. We do not find this, on the paper's two series or on
# {{ len(samples.places) }} rivers: the blend is usually about as good as ARIMA alone. Both parts
# read the same recent values and make much the same errors, so averaging them cancels little. Part
# of the printed gap seems to come from a weak ARIMA baseline, and the rest remains unexplained.

# %% [markdown]
# ## What the paper set out to do
#
# [Goyo (2021)](#goyo-2021) starts from an attractive idea. A series may have a linear part, which
# suits [ARIMA](#term-arima), and a nonlinear part, which suits [ANFIS](#term-anfis). So give ARIMA
# the weight $p$, and give the rest to a rescaled ANFIS. The [lesson](method.ipynb) builds this
# blend step by step.
#
# The paper tests it on daily births in California and on monthly airline passengers. On births, the
# [mean squared error](#term-mae) (MSE) falls from {{ claimed["births"]["ARIMA"] }} for ARIMA to
# {{ claimed["births"]["Hybrid"]:.1f }} for the blend. On the airline it falls
# {{ claimed["airline"]["ARIMA"] / claimed["airline"]["Hybrid"]:.0f }}-fold. Such gains would matter
# greatly on a river.
#
# Both series are public. But the paper gives no test periods, so **we inferred them** by searching
# for periods that give its ARIMA errors. They are 31 October to 28 December 1959 for births, and
# March 1959 to September 1960 for the airline. Our comparisons rest on that inference. The paper
# links to its code, but our copy lacks the address, and we have not seen it.
#
# ## On the paper's own series
#
# We fitted each model before the test period, and forecast one step ahead. The paper does not say
# how large its ANFIS was or how it found $p$, so we tried three blends. One has the printed $p$.
# One learns $p$ from the training period. The third also has a *guarded* ANFIS, which a
# [ridge](#term-ridge) pulls toward a straight line. None comes near the printed blend
# (@table:scores).

# %%
rows = {
    "ARIMA": ("ARIMA", "ARIMA"),
    "Neural network": ("Network", "Network"),
    "Blend, printed p": ("Hybrid", None),
    "Blend, learned p": (None, "Blend"),
    "Blend, guarded": (None, "Blend, guarded"),
    "Persistence": (None, "Persistence"),
    "Seasonal ARIMA": (None, "Seasonal ARIMA"),
}
columns = {}
for case in CASES:
    title = case.capitalize()
    columns[f"{title}, printed"] = [claimed[case].get(row) for row, _ in rows.values()]
    columns[f"{title}, ours"] = [
        ours[case]["MSE"][row or fixed[case]] for _, row in rows.values()
    ]
show.table(
    "scores",
    pd.DataFrame(columns, list(rows)),
    "MSE in the test periods. Persistence repeats the last value.",
)
for case in CASES:
    best = ours[case]["MSE"].filter(like="Blend").min()
    assert best > 3 * claimed[case]["Hybrid"], "the text says that no blend comes near"
    paper.compare(
        f"{case}-hybrid",
        ours[case].loc[[fixed[case]]].set_axis(["Hybrid"]),
        reason=f"Our best blend has {best / claimed[case]['Hybrid']:.0f} times the printed MSE.",
    )
    # Without a description of the network, a gap cannot count against the paper.
    given = printed[case].loc["Network"]
    gaps = (ours[case].loc[["Network", "Network, guarded"]] / given - 1).abs()
    paper.claim(
        f"{case}-network",
        True if (gaps < 0.05).all(axis=1).any() else None,
        f"The network is not described, and our plain one differs by up to "
        f"{gaps.loc['Network'].max():.0%} on the three measures.",
    )
# The claim is about both series. Each blend must halve ARIMA's MSE on each of them.
paper.by_chance(
    "far-better",
    pd.concat([ratios[case] for case in CASES])[["low", "high"]].dropna().to_numpy(),
    f"We ask for half of ARIMA's MSE, and on births our three blends have "
    f"{prose.span(ratios['births']['ratio'], 2)} of it.",
    most=0.5,
)
births_nse = paper.study_table("births", "out-of-sample")["NSE"]
guarded = ratios["airline"].loc["Blend, guarded"]
assert births_nse.max() < 0.05, (
    "the text says that nothing is much better than the mean"
)
assert (ratios["births"]["high"] > 1).all(), (
    "the text says that the gains may be chance"
)
assert airline[fixed["airline"]] > 2 * airline["ARIMA"], (
    "the text says that it does harm"
)
assert paper.study_table("airline", "weights")["estimate"]["p"] > 0.95, (
    "the text says so"
)
assert window.max() > training.max(), (
    "the text says that the test passes the training range"
)
assert guarded["ratio"] < 0.9 < 1 < guarded["high"], (
    "the text says a gain, within chance"
)
assert airline["Blend, guarded"] < airline["ANFIS, guarded"], (
    "the text says it beats both"
)
assert blend_with_drift > 0.98 * with_drift, (
    "the text says that a drift removes the gain"
)
assert airline.idxmin() == "Seasonal ARIMA", (
    "the text says that the season matters most"
)

# %% [markdown]
# **Births are close to pure noise.** No model does much better than the mean of the test period.
# The blends have {{ prose.span(ratios["births"]["ratio"], 2) }} of ARIMA's MSE, and chance could
# explain those small gains.
#
# **On the airline, one blend does gain.** Traffic grows beyond anything in the training years, and
# the plain ANFIS goes astray there. The printed $p$ then does harm, and a learned $p$ simply
# chooses ARIMA. But the guarded ANFIS works on monthly changes, and its blend beats both parts. Its
# MSE is {{ 1 - guarded["ratio"]:.0% }} below ARIMA's, which at first seems to support the paper's
# idea.
#
# Two cautions apply. With only {{ len(window) }} test months, the 95% interval for the ratio of
# the two errors runs from {{ guarded["low"]:.2f }} to {{ guarded["high"]:.2f }}. And the ANFIS can
# learn a steady rise, which this ARIMA lacks. Give ARIMA such a *drift*, and blending no longer
# helps: ARIMA has an MSE of {{ with_drift }}, and the blend {{ blend_with_drift }}. A seasonal
# ARIMA, which knows that summer is busy, is far ahead of them all.
#
# ## Where might the printed gap come from?
#
# **The airline's baseline can be recovered.** Our ARIMA is much better than the printed one. Even
# [persistence](#term-persistence) is. Now fit ARIMA with a drift to all the logarithms, by exact
# likelihood, and add up its fitted monthly changes from 1949 onward. That gives an MSE of
# {{ recovered["MSE"]:,.0f }}, against the printed {{ claimed["airline"]["ARIMA"]:,.0f }}. All three
# printed measures agree within {{ mismatch:.2% }}.
#
# We found this by searching, but so close a match is hard to put down to luck. We infer that the
# printed baseline is such a running sum. It never restarts from an observed value, so its errors
# pile up for ten years (@figure:baseline). Almost any one-step forecast would beat it.

# %%
drawn = passengers.to_frame("observed").assign(**{"Summed changes": summed})
one_step = paper.study_table("airline", "out-of-sample-forecasts")["ARIMA"]
drawn["ARIMA, one step ahead"] = pd.Series(one_step.to_numpy(), window.index)
ax = plots.forecasts(drawn)
ax.axvspan(window.index[0], window.index[-1], color="#222222", alpha=0.07, lw=0)
ax.set_ylabel("Passengers (thousands)")
show.figure(
    "baseline",
    ax,
    "The running sum is far from the observations in the shaded test period.",
    alt="Airline passengers, a summed curve that drifts off, and a one-step forecast that follows.",
)
assert mismatch < 0.001, "the text says that the match is very close"
assert airline["ARIMA"] < airline["Persistence"] < claimed["airline"]["ARIMA"] / 3
paper.claim(
    "airline-arima",
    mismatch < 0.001,
    f"Summing the fitted changes gives all three errors within {mismatch:.2%}, though that sum is "
    "not a one-step forecast.",
)
given = printed["births"].loc["ARIMA"]
assert (in_sample - given).abs().max() < 0.01, "the text says that ARIMA(2,0,1) matches"
paper.claim(
    "births-arima",
    True if (ours["births"].loc["ARIMA"] - given).abs().max() < 0.01 else None,
    "The stated order does not give them; an in-sample ARIMA(2,0,1) does, but it was the best of "
    "many tries.",
)

# %% [markdown]
# **The blend's own errors are harder to explain.** Two small slips can give errors of that kind.
# Store the ANFIS forecasts one row too early, so that each has read the value that it should
# predict. Then fit the rescaling on the test period, which magnifies that trace of the answer. The
# [lesson](method.ipynb) takes this [leak](#term-leakage) apart. We tried it with three models in
# the place of the ANFIS (@table:leakage).

# %%
table = pd.concat({case.capitalize(): leaked[case] for case in CASES}, axis=1)
table.columns = [", ".join(pair) for pair in table.columns]
show.table(
    "leakage",
    table,
    "MSE of the second part alone, on three lags of the series itself. “Both slips” is wrong "
    "practice, shown as a warning.",
)
leak = {case: leaked[case]["both slips"] for case in CASES}
near = leak["births"]["Guarded ANFIS"] / claimed["births"]["Hybrid"]
assert 1 < near < 1.5, "the text says that the leak comes near the printed value"
assert abs(leak["births"]["Guarded ANFIS"] / leak["births"]["Straight line"] - 1) < 0.05
assert leak["births"]["Plain ANFIS"] > 25, (
    "the text says that the plain ANFIS leaks little"
)
assert leak["airline"].min() > 2 * claimed["airline"]["Hybrid"], (
    "the text says none reaches it"
)

# %% [markdown]
# On births, the guarded ANFIS is almost a straight line. The slips take its MSE down to
# {{ leak["births"]["Guarded ANFIS"] }}, near the printed {{ claimed["births"]["Hybrid"]:.1f }}.
# But the plain ANFIS leaks much less, and on the airline none of the three reaches the printed
# value. So a leak is **a possible cause, and not a proven one**. Only the author's code could
# settle it.
#
# ## On rivers
#
# We then ran the blend, with the plain ANFIS and a learned $p$, on monthly flows. There are
# {{ len(samples.us.traits) }} rivers in the United States and {{ len(samples.world.traits) }}
# elsewhere. All models had the same square-root scale, with the seasons removed.

# %%
keys = ["far-better", "blend-arima", "blend-network"]
show.figure(
    "rivers",
    samples.plot(keys, ["Halves both rivals' MSE", "Beats ARIMA", "Beats the network"]),
    "How often the blend does what is claimed, with 95% intervals. Ties are left out.",
    alt="Shares of rivers. The blend never halves the error, and beats each rival on some rivers.",
)
samples.show_origin()
both = (samples.us, samples.world)
us, world = (found.claims.loc["blend-arima"] for found in both)
outcomes = pd.concat(found.outcomes for found in both)
gains = outcomes.query("key == 'blend-arima'")["effect"].dropna()
skills = pd.concat(found.skills for found in both).query("step == 'monthly'")
skill, low = (
    skills.pivot(index="basin", columns="method", values=measure)
    for measure in ("skill", "low_skill")
)
rescued = (skill["Blend"] > skill["ANFIS"]).mean()
low_gain = 1 - (1 - low["Blend"]) / (1 - low["ARIMA"])
for found in both:
    assert not found.readings["wins"]["far-better"].any(), "the text says on no river"
assert samples.verdicts("blend-arima") == ("inconclusive",) * 2, (
    "the text says it may be chance"
)
assert samples.verdicts("blend-network") == ("consistent", "inconclusive"), (
    "the text says so"
)
assert gains.max() < 0.1 and (gains < -0.1).sum() > 2, (
    "the text says it risks more than it gains"
)
assert abs(low_gain.median()) < 0.005, "the text says that low flows gain nothing"
assert rescued > 0.8, "the text says that the blend mostly beats the ANFIS"

brook = paper.study_table(BROOK, "out-of-sample-forecasts")
misses = brook[["ARIMA", "ANFIS, guarded"]].sub(brook["observed"], axis=0)
rho = misses["ARIMA"].corr(misses["ANFIS, guarded"])
brook_mse = paper.study_table(BROOK, "errors")["MSE"]
assert rho > 0.99, "the text says that the correlation is above 0.99"
assert brook_mse["ANFIS"] > brook_mse["ARIMA"], (
    "the text says that the plain ANFIS is worse"
)
assert 0.97 < ratios[BROOK]["ratio"]["Blend"] < 1.03, (
    "the text says that little is gained"
)

# %% [markdown]
# On no river does the blend halve the error of both rivals (@figure:rivers). That stays true if we
# leave the seasons in, or train three times as long.
#
# Does it gain at all? In the United States it beats ARIMA on {{ us["wins"] }} rivers and loses on
# {{ us["basins"] - us["wins"] }}. Elsewhere it wins on {{ world["wins"] }} and loses on
# {{ world["basins"] - world["wins"] }}. Both counts could be chance. On the remaining
# {{ us["ties"] + world["ties"] }} rivers of both samples, ARIMA gets all the weight, so the two
# tie. Floods rule
# the MSE, but on logarithms, which stress low flows, the median gain is nil too. The blend beats
# the neural network on most US rivers, and elsewhere that is undecided.
#
# The blend does protect us from the ANFIS, which it beats on {{ rescued:.0% }} of the rivers. But
# beside ARIMA alone, it risks more than it gains. Its best gain is {{ gains.max():.0% }}, while on
# {{ (gains < -0.1).sum() }} rivers its MSE is over 10% larger.
#
# ## Why the gain is small
#
# Averaging cancels errors only where they differ. Two equally good forecasts with *unrelated*
# errors would just halve the MSE. But these two read the same past flows, and neither knows next
# month's rain. On Flat Brook, the errors of ARIMA and of the guarded
# ANFIS have a correlation above 0.99. The plain ANFIS differs more, but by being worse. The
# best weight then lies near ARIMA, and the dip is shallow (@figure:flat-brook-monthly-error-by-p).

# %%
paper.show_study_figure(
    BROOK,
    "error-by-p",
    "Flat Brook. At no weight is the blend much better than ARIMA alone, even with hindsight.",
    alt="Two curves of error against p, which fall to about 1 near the ARIMA end.",
)
curve = paper.study_table(BROOK, "error-by-p")["test"]
assert curve.min() > 0.97 * curve[1.0], "the caption says that no weight gains much"

# %% [markdown]
# ## Does p measure linearity?
#
# The paper ends with a conjecture: a more linear series should give ARIMA a larger $p$. Each study
# tests this on made-up series, which pass in five steps from a straight line to a strong curve.

# %%
runs = pd.concat(paper.study_table(case, "linearity-runs") for case in ratios)
ax, intervals = plots.panels(height=2.8), []
for marker, (length, own) in zip("os^", runs.groupby("length"), strict=True):
    line = scipy.stats.linregress(own.index, own["p"])
    reach = scipy.stats.t.isf(0.025, len(own) - 2) * line.stderr
    intervals.append((line.slope - reach, line.slope + reach))
    ax.plot(own["p"].groupby("λ").mean(), marker=marker, label=f"{length} values")
ax.set(
    xlabel="Nonlinearity (0 is a straight line)",
    ylabel="Mean learned p",
    ylim=(0, 1.05),
)
plots.legend_above(ax)
show.figure(
    "linearity",
    ax,
    "The weight of the linear part falls as the series bends, but slowly if the series is short. "
    f"Each point is the mean of {settings['airline']['simulations']} series.",
    alt="Three falling lines of p against nonlinearity. That of the shortest series falls least.",
)
paper.by_chance(
    "linearity",
    intervals,
    "On made-up series of three lengths, p falls with the nonlinearity by more than chance.",
    most=0,
)
curved = runs.loc[1.0].groupby("length")["p"].mean()
assert max(high for _, high in intervals) < 0, (
    "the text says that p falls at each length"
)
assert curved.iloc[0] > 0.5 > curved.iloc[-1], (
    "the text says that short series keep a high p"
)

_, mae, mape = printed["airline"].loc["Hybrid"]
least = mape / 100 * window.min()
paper.claim(
    "airline-mae",
    mae >= least,
    f"In the test period that we inferred, a MAPE of {mape}% needs an MAE of at least "
    f"{number(least, 1)}.",
)
_, network_mae, network_mape = printed["airline"].loc["Network"]
assert mae == printed["births"].loc["Hybrid", "MAE"] < least, "the text says so"
assert network_mae < network_mape / 100 * window.min(), (
    "the text says that these conflict too"
)

# %% [markdown]
# The conjecture holds (@figure:linearity). But $p$ also depends on the length of the record. With
# {{ curved.index[0] }} values, the linear part keeps {{ curved.iloc[0]:.0% }} of the weight even on
# the strongest curve. The ANFIS has too few values to learn from. So a high $p$ on a short record
# does not show that a river is linear.
#
# ## What to take away
#
# - On monthly flows, start with the linear model. Expect a few percent at most from this blend.
# - For a larger gain, add knowledge that the first model lacks, such as the season or the rain.
# - Score persistence beside every model. It exposes a weak baseline at once.
# - If a blend is many times better than its rivals, test it for a leak before you rely on it.
#
# ## Misprints
#
# - The blend's mean absolute error (MAE) on the airline, {{ mae }}, is the same as on births. It is
#   too small for the percentage error (MAPE) beside it, and may have been copied.
# - The network's MAE and MAPE on the airline also conflict in our test period. These two rows may
#   come from another period than the ARIMA row.
# - Section 4.2 calls the MSE a root mean square, but its formula has no root.
#
# ## The verdicts

# %%
paper.remaining()
paper.show_verdicts()
