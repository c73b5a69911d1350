# %% [markdown]
# # Replication
#
# Both of the paper's series are public. But it gives no test period, and does not say how $p$, $a$
# and $b$ were found. **We inferred the test periods** by searching for windows that give its ARIMA
# rows: 31 October to 28 December 1959 for births, and March 1959 to September 1960 for the airline.
# All that follows rests on that inference. Section 4.3 of the paper links to a repository with its
# code, which could settle these points. Our copy does not keep the address, and we have not seen
# the code.

# %%
import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import Replication, number, prose, show

# %%
paper = Replication("p-convex")
cases = [case for case in ("births", "airline") if case in paper.available_cases()]
series = {case: hl.load_record(case)["flow"] for case in cases}
settings = {case: paper.chapter.cases[case].parameters for case in cases}
window = {case: series[case][s["split"] : s["end"]] for case, s in settings.items()}
ours = {case: paper.study_table(case, "errors") for case in cases}
honest = {case: paper.study_table(case, "out-of-sample-forecasts") for case in cases}


def errors(case: str, forecast: pd.Series, row: str) -> pd.DataFrame:
    scores = hl.scores(window[case], forecast, lead=1)[["mse", "mae", "mape"]]
    return scores.rename(str.upper).to_frame(row).T


def regress(target: pd.Series, columns: list) -> np.ndarray:
    """Return the least-squares fit of a target on a constant and some columns."""
    inputs = np.column_stack([np.ones(len(target)), *columns])
    return inputs @ np.linalg.lstsq(inputs, target)[0]


if "births" not in cases:
    for item in ("births-arima", "births-network", "births-hybrid"):
        paper.not_run(item, "births")

# %% [markdown]
# ## The ARIMA rows
#
# Forecasts from the stated models do not give the printed rows. Two other protocols come close. For
# births, it is the in-sample errors of ARIMA(2,0,1) fitted to the whole year; this was the best of
# many tries, so the match may be chance. For the airline, it is ARIMA(2,1,2) with a drift on all
# the logarithms, whose fitted changes are summed from the first month. That sum never meets an
# observation again, and so drifts away. A match that takes a search and a change of model confirms
# nothing, so we call it inconclusive.

# %%
logs = np.log(series["airline"])
fitted = hl.ARIMA((2, 1, 2), method="exact", constant=True).fit(logs).predict(logs)
summed = np.exp(logs.iloc[0] + (fitted - logs.shift()).cumsum())
theirs = {"airline": summed}

# %%
if "births" in cases:
    in_sample = (
        hl.ARIMA((2, 0, 1), method="exact")
        .fit(series["births"])
        .predict(series["births"])
    )
    theirs["births"] = in_sample
    stated = (
        hl.ARIMA((2, 0, 2), method="exact")
        .fit(series["births"])
        .predict(series["births"])
    )
    rows = {
        "printed": paper.printed("births-arima"),
        "ARIMA(2,0,2), as stated, forecasting": ours["births"].loc[["ARIMA"]],
        "ARIMA(2,0,2), in-sample": errors("births", stated, "ARIMA"),
        "ARIMA(2,0,1), in-sample": errors("births", in_sample, "ARIMA"),
    }
    table = pd.concat(rows.values()).set_axis(list(rows))
    show.table("births-arima", table, "ARIMA on the births' test period.", decimals=2)
    matches = (table - table.iloc[0]).abs().max(axis=1) < 0.01
    paper.claim(
        "births-arima",
        True if matches.iloc[1] else None if matches[2:].any() else False,
        f"Forecasts by the stated model have an MSE of {table['MSE'].iloc[1]:.2f}. The printed "
        f"digits are matched by: {prose.listing(matches[1:].loc[lambda m: m].index)}.",
    )
recovered, printed = errors("airline", summed, "ARIMA"), paper.printed("airline-arima")
both = pd.concat([printed, recovered, ours["airline"].loc[["ARIMA", "Persistence"]]])
labels = ["printed", "summed differences", "true one-step forecasts", "persistence"]
show.table(
    "airline-arima", both.set_axis(labels), "ARIMA on the airline's test period."
)
gap = (recovered / printed - 1).abs().max(axis=None)
paper.claim(
    "airline-arima",
    True
    if np.allclose(both.iloc[2], both.iloc[0], rtol=0.02)
    else None
    if gap < 0.02
    else False,
    f"The protocol that we found comes within {gap:.1%}. A true forecast has an MSE of "
    f"{number(ours['airline'].loc['ARIMA', 'MSE'])}, so we infer that the printed baseline is too "
    "weak.",
)

# %% [markdown]
# ## The networks
#
# The paper does not describe its neural network, so only the size of its errors can be compared. We
# call them consistent if each is within a quarter of ours, and say that they differ if one is three
# times as large or as small.

# %%
for case in cases:
    given, mine = (
        paper.printed(f"{case}-network").loc["Network"],
        ours[case].loc["Network"],
    )
    paper.claim(
        f"{case}-network",
        True
        if ((given / mine - 1).abs() < 0.25).all()
        else None
        if (given / mine).between(1 / 3, 3).all()
        else False,
        f"The printed MSE, MAE and MAPE are {prose.listing(map(number, given))}. "
        f"Ours are {prose.listing(map(number, mine))}.",
    )

# %% [markdown]
# ## The hybrid, and a bound
#
# We give a linear model every advantage: it may mix the ARIMA output just recovered with the three
# lags, and is fitted *on the test period itself*. No linear mix of those inputs can do better
# there. A nonlinear model is not strictly bound by this, but it would have to find far more in
# three lags, from earlier data alone.

# %%
bound = {}
for case in cases:
    lags = [series[case].shift(lag)[window[case].index] for lag in (1, 2, 3)]
    best = regress(window[case], [theirs[case][window[case].index], *lags])
    bound[case] = np.mean((best - window[case]) ** 2)

# %%
for case in cases:
    paper.compare(
        f"{case}-hybrid",
        ours[case].loc[[f"Blend, p = {settings[case]['p']}"]].set_axis(["Hybrid"]),
        reason="Even the best linear mix, fitted on the test period, has an MSE of "
        f"{number(bound[case])}.",
    )
_, mae, mape = paper.printed("airline-hybrid").iloc[0]
least = mape / 100 * window["airline"].min()
paper.claim(
    "airline-mae",
    mae >= least,
    f"No value in our test period is below {number(window['airline'].min())}, so a MAPE of "
    f"{mape}% needs "
    f"an MAE of at least {least:.1f}. The printed {mae} is also Table 1's, and may have been "
    "copied.",
)
airline = ours["airline"]["MSE"]
intervals, rng = {}, np.random.default_rng(0)
for case, table in honest.items():
    squares = table.sub(table["observed"], axis=0) ** 2
    pair = squares[[f"Blend, p = {settings[case]['p']}", "ARIMA"]].to_numpy()
    totals = pair[rng.integers(len(pair), size=(2000, len(pair)))].sum(axis=1)
    intervals[case] = np.quantile(totals[:, 0] / totals[:, 1], [0.025, 0.975])
paper.by_chance(
    "far-better",
    intervals.values(),
    "Far better would be at most half of ARIMA's MSE. With the paper's p, resampling the test "
    "period puts the ratio at "
    f"{prose.listing(f'{prose.span(ends, 2)} ({case})' for case, ends in intervals.items())}. On "
    f"the airline, a seasonal ARIMA has {airline['Seasonal ARIMA'] / airline['ARIMA']:.2f} of it.",
    most=0.5,
)

# %% [markdown]
# ## A lesson on leakage
#
# > **What follows is wrong practice.** It is here to be recognised, and the library cannot do it.
#
# A table of lags is shorter than its series, so its forecasts are easily stored one row too early.
# The forecast for tomorrow, which has read today's value, then sits beside today. Fit $a$ and $b$
# on the test period as well, and the regression recovers much of the answer from it.

# %%
leaks = {}
for case in cases:
    observed, p = window[case], settings[case]["p"]
    network = hl.Lagged(
        hl.ANFIS(membership="gaussian", epochs=30, ridge=0), flow_lags=[1, 2, 3]
    )
    forecast = network.fit(
        series[case][series[case].index < observed.index[0]]
    ).predict(series[case])
    linear = p * honest[case]["ARIMA"].to_numpy()
    leaks[case, "honest"] = linear + (1 - p) * forecast[observed.index].to_numpy()
    for name, shift in {
        "a and b fitted on the test": 0,
        "and one row early": -1,
    }.items():
        misplaced = forecast.shift(shift)[observed.index]  # WRONG when shift is -1
        leaks[case, name] = linear + regress(observed - linear, [misplaced])  # WRONG

# %%
table = pd.DataFrame(
    {
        case: {
            **{
                name: np.mean((f - window[c]) ** 2)
                for (c, name), f in leaks.items()
                if c == case
            },
            "printed": paper.printed(f"{case}-hybrid")["MSE"].item(),
        }
        for case in cases
    }
)
show.table(
    "leakage",
    table,
    "MSE of a blend with the network on levels, as the two mistakes are added.",
)
case = cases[0]
drawn = window[case].to_frame("observed")
drawn["Honest"] = leaks[case, "honest"]
drawn["Leaking (wrong)"] = leaks[case, "and one row early"]
show.figure(
    "leakage",
    plots.forecasts(drawn),
    "An honest forecast turns after the series does. One that turns with it has seen the answer.",
    alt="The observed series, a smooth honest forecast, and a leaking one that follows each turn.",
)

# %% [markdown]
# Such a slip *can* produce a large, false gain. We do not claim that it happened in the paper.
#
# One check catches every leak of this sort. Change the data **from some day on, that day
# included**, and confirm that no forecast up to and including that day moves. A check that spares
# the day itself misses a leak of one row. Each forecaster in this book passes it.
#
# ## The open question
#
# The paper conjectures that the best $p$ is larger for a more linear series. We blend an AR model
# and an ANFIS on 40 linear series, and on 40 that follow a sine of their last value.


# %%
def best_p(rng: np.random.Generator, linear: bool) -> dict[str, float]:
    z = stats.simulate(
        lambda x, _: 0.7 * x if linear else 2 * np.sin(1.5 * x), 300, rng
    )
    network = hl.ANFIS(membership="gaussian", epochs=30, ridge=0)
    return {
        "p": hl.PConvex(hl.AR(3), hl.Lagged(network, flow_lags=[1, 2, 3])).fit(z).p_
    }


straight, bent = (
    stats.replicate(best_p, 40, seed=k, jobs=1, linear=not k)["p"] for k in (0, 1)
)

# %%
gap, reach = straight.mean() - bent.mean(), 2 * np.hypot(straight.sem(), bent.sem())
paper.by_chance(
    "linearity",
    [(gap - reach, gap + reach)],
    f"The mean p is {straight.mean():.2f} on the linear series and {bent.mean():.2f} on the "
    "others. The 95% interval of the difference is "
    f"{prose.span([gap - reach, gap + reach], 2)}.",
    least=0,
)
paper.remaining()
