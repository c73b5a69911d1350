# %% [markdown]
# # ARIMA and fuzzy regression for annual flow
#
# This study follows [Parviz et al.](#parviz) It identifies an ARIMA model and estimates it
# in four ways, fits fuzzy regressions on one and two earlier years, and has both forecast the same
# unseen years.

# %%
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeInt

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import number, open_record, prose, require_values, show

show.opening()

# %% tags=["parameters"]
# A file, or the name of one of the book's records
record: str = "zayandehrud"
# The first month of the water year, for a record finer than annual
water_year_start: Annotated[int, Field(ge=1, le=12)] = 1
# The share of a year's flow values that its mean needs
min_coverage: Annotated[float, Field(gt=0, le=1)] = 0.95
# The first year of the test period, or the share of the record to fit on
split: str | int | float = 0.7
# The ARIMA order as p,d,q; auto uses unit-root tests and the AIC
order: (
    Annotated[list[NonNegativeInt], Field(min_length=3, max_length=3)] | Literal["auto"]
) = "auto"
# The share of years that the bands should hold
level: Annotated[float, Field(gt=0, lt=1)] = 0.9

# %% [markdown]
# ## The record

# %%
given = open_record(record)
years = hl.resample(
    given, "annual", water_year_start=water_year_start, min_coverage=min_coverage
)
data = require_values(years, 14)
training, test = hl.split_record(data, split)
flow = require_values(training, 9, "The training period")["flow"]

# %%
show.record(given)
show.changes(given, data)
if len(data) != len(given):
    show.figure(
        "years",
        plots.hydrograph(data["flow"]),
        "The annual means.",
        alt="Flow by year.",
        shows=f"{data['flow'].count()} whole years, with means of "
        f"{prose.span(data['flow'].dropna())}.",
    )
show.text(
    f"Everything is fitted and chosen on {prose.period(training)},",
    f"and tested on {prose.period(test)}.",
)

# %% [markdown]
# ## Identifying the ARIMA model
#
# Two tests ask whether the level of the series wanders, which is called a unit root.
# [ADF](#term-kpss) assumes that it does, and [KPSS](#term-kpss) that it does not.

# %%
tests = stats.unit_root_tests(flow)
d = stats.choose_differences(tests)
aic = stats.aic_grid(flow, d)
p, q = aic.stack().idxmin()
identified = int(p), d, int(q)
used = identified if order == "auto" else tuple(order)

# %%
show.table(
    "unit-roots",
    tests,
    "A small ADF p-value speaks against a unit root. A KPSS p-value under 0.05 calls for another "
    "difference; its table ends at 0.01 and 0.1.",
    decimals=3,
    shows=f"that KPSS calls for {prose.count(d, 'difference')}.",
)
axes = plots.panels(2, 2, sharey=True, height=4.2)
for row, (name, series) in zip(
    axes, {"Flow": flow, "Change": flow.diff()}.items(), strict=True
):
    for ax, (kind, function) in zip(
        row, {"ACF": stats.acf, "PACF": stats.pacf}.items(), strict=True
    ):
        values = function(series, min(15, len(flow) // 2))
        plots.correlogram(
            values, stats.noise_band(series), title=f"{name}: {kind}", ax=ax
        )
show.figure(
    "correlograms",
    axes,
    "The flow and its change from year to year, with the 95% band of white noise.",
    alt="Four bar charts of correlation against lag.",
    shows=prose.memory(flow, min(15, len(flow) // 2)),
)
show.table(
    "aic",
    aic.rename(columns="q = {}".format),
    f"AIC with d = {d}, by exact likelihood on one sample. A dash marks too few values.",
    decimals=1,
    shows=f"the lowest AIC at p = {p} and q = {q}. Other orders within 2 of it, and so about as "
    f"good: {(aic - aic.min(axis=None) < 2).to_numpy().sum() - 1}.",
)
orders = pd.DataFrame(
    [identified, used], index=["identified", "used"], columns=list("pdq")
)
show.table(
    "order",
    orders,
    "The order that the tests and the AIC pick, and the one used below.",
    shows="that the two are the same."
    if used == identified
    else "that the order was set beforehand, and is not the one that this record suggests.",
)

# %% [markdown]
# ## Four estimators (in-sample)

# %%
unbroken = stats.longest_stretch(flow)
fits, failures = {}, {}
for method in hl.ARIMA.METHODS:
    try:
        fits[method] = hl.ARIMA(used, method=method).fit(
            flow if method == "exact" else unbroken
        )
    except hl.InputError as error:
        if method == "exact":
            raise
        failures[method] = error

# %%
if len(unbroken) < len(flow):
    show.note(
        "Only the exact likelihood can cross a gap. The other methods use the longest stretch",
        f"without one, {prose.period(unbroken)}, so their sums are not comparable with it.",
    )
for method, error in failures.items():
    show.note(f"There is no estimate by the method “{method}”. {error}")
tables = {method: fit.coefficients() for method, fit in fits.items()}
estimates = pd.DataFrame(
    {method: table["estimate"] for method, table in tables.items()}
).T
errors = pd.DataFrame(
    {method: table["standard error"] for method, table in tables.items()}
).T
show.table(
    "estimates",
    estimates.join(errors.add_prefix("error of ")).assign(
        SSE=[f.sse_ for f in fits.values()]
    ),
    f"ARIMA{used}: coefficients, standard errors and the sum of squared shocks.",
    shows=f"estimates that differ by at most {number((estimates.max() - estimates.min()).max())}, "
    f"beside standard errors of up to {number(errors.max(axis=None))}.",
)
if edge := [method for method, fit in fits.items() if abs(fit.ma_.sum()) > 0.98]:
    show.note(
        f"The moving-average part is at the edge of invertibility for {prose.listing(edge)}.",
        "The standard errors mean little there."
        + (" It undoes the differencing." * (used[1] > 0)),
    )
checks = pd.DataFrame({method: fit.residual_checks() for method, fit in fits.items()}).T
show.table(
    "residual-checks",
    checks,
    "A value under 0.05 means that the residuals are correlated (Ljung-Box) or not normal "
    "(Shapiro-Wilk).",
    decimals=3,
    shows=f"correlated residuals for {(checks.iloc[:, 0] < 0.05).sum()} of the {len(checks)} fits, "
    f"and residuals that are not normal for {(checks.iloc[:, 1] < 0.05).sum()}.",
)
w = np.diff(unbroken, used[1])
if len(w) >= 5:
    axes = plots.panels(1, 2, sharey=True, height=3.3)
    for ax, method in zip(axes, ("conditional", "unconditional"), strict=True):
        plots.sum_of_squares(w - w.mean() * (used[1] == 0), method, ax=ax)
    show.figure(
        "surfaces",
        axes,
        f"The sum of squares of ARIMA(1, {used[1]}, 1), in percent above its minimum (the star).",
        alt="Two contour maps over phi and theta.",
        shows=f"how well {len(w)} values fix the coefficients. Any pair within about "
        f"{600 / len(w):.0f}% of the minimum fits as well as chance allows.",
    )

# %% [markdown]
# ## Does the estimator change the forecast?

# %%
estimators = hl.compare(fits, data, split=split, refit=False)
by_method = estimators.scores[["rmse", "mre"]][1:]
hidden = data["flow"].where(data.index < test.index[0])  # the test years as a gap
from_origin = {
    m: hl.scores(test["flow"], fit.predict(hidden)) for m, fit in fits.items()
}

# %%
by_method = by_method.rename(columns=str.upper)
by_method = by_method.join(
    pd.DataFrame(from_origin)
    .T[["rmse", "mre"]]
    .rename(columns=lambda c: f"{c.upper()}, one origin")
)
show.table(
    "by-method",
    by_method,
    "Root mean squared and mean relative error out of sample: one year ahead, and for all test "
    f"years from the end of training, as in the paper. {prose.errors_in(data)}",
    shows=f"the lowest RMSE one year ahead for the method “{by_method['RMSE'].idxmin()}”.",
)
axes = plots.panels(1, 2, sharey=True, height=2.2)
for ax, measure in zip(axes, ("RMSE", "MRE"), strict=True):
    ax.barh(by_method.index, by_method[measure], height=0.6)
axes[0].set_xlabel(plots.flow_label(data, "RMSE"))
axes[1].set_xlabel("Mean relative error")
show.figure(
    "by-method",
    axes,
    "Errors one year ahead.",
    alt="Two bar charts by estimator.",
    shows="that the worst estimator's RMSE is "
    f"{by_method['RMSE'].max() / by_method['RMSE'].min() - 1:.1%} above the best one's.",
)

# %% [markdown]
# ## Fuzzy regression (in-sample)
#
# Coefficient 0 is the intercept; 1 and 2 multiply the flow one and two years earlier. The skews are
# those that the paper tries. Every fit has the same objective, the paper's equation 19, so that
# only the shape of the triangles differs.

# %%
levels = np.arange(10) / 10
skews = {
    1: [None, (1.1, 1.1), (1.2, 1.1), (1.4, 1.6)],
    2: [None, (1.1, 1.1, 1.1), (1.2, 1.1, 1.0), (1.4, 1.6, 1.9)],
}
lagged = pd.DataFrame({lag: data["flow"].shift(lag) for lag in (0, 1, 2)}).dropna()
known, unseen = lagged[lagged.index < test.index[0]], lagged[test.index[0] :]
if len(known) < 6 or unseen.empty:
    raise hl.InputError(
        "Too few years follow two known ones. Lower min_coverage, or move split."
    )


def sweep(rows: pd.DataFrame, lags: int, skew: list) -> list[hl.FuzzyRegression]:
    return hl.FuzzyRegression().sweep(inputs(rows, lags), rows[0], h=levels, skew=skew)


def inputs(rows: pd.DataFrame, lags: int) -> np.ndarray:
    return rows.to_numpy()[:, 1 : lags + 1]


def rmse(model: hl.FuzzyRegression, rows: pd.DataFrame) -> float:
    return np.sqrt(
        np.mean((model.predict(inputs(rows, model.n_features_in_)) - rows[0]) ** 2)
    )


def skew_name(model: hl.FuzzyRegression) -> str:
    return ", ".join(map(str, model.skew)) if model.skew else "symmetric"


fuzzy = {lags: sweep(known, lags, skews[lags]) for lags in skews}

# %%
symmetric = {}
for lags, models in fuzzy.items():
    rows = {
        model.h: {
            **{f"centre {j}": value for j, value in enumerate(model.centers_)},
            **{
                f"spread {j}": round(value, 8) for j, value in enumerate(model.spreads_)
            },
            "RMSE": rmse(model, known),
        }
        for model in models[: len(levels)]
    }
    symmetric[lags] = pd.DataFrame(rows).T.rename_axis("h")
    caption = f"Symmetric triangles on {prose.count(lags, 'lag')}, by h."
    show.table(
        f"symmetric-{lags}",
        symmetric[lags],
        caption,
        shows=f"an RMSE of {prose.span(symmetric[lags]['RMSE'])} over all h, and a centre of "
        f"{prose.span(symmetric[lags]['centre 1'])} for last year's flow.",
    )
axes = plots.panels(1, 3, height=2.5)
for j, ax in enumerate(axes):
    ax.plot(symmetric[2][f"centre {j}"], "o-", label="Centre")
    ax.plot(symmetric[2][f"spread {j}"], "s--", label="Spread")
    ax.set(xlabel="h", title=f"Lag {j}" if j else plots.flow_label(data, "Intercept"))
plots.legend_above(axes[0])
show.figure(
    "by-h",
    axes,
    "Centres and spreads of the two-lag model.",
    alt="Three panels with a flat line for the centre and a curve for the spread, against h.",
    shows=f"level centres, and {symmetric[2].filter(like='spread').gt(0).any().sum()} of 3 spreads "
    "that grow with h. Any other is zero.",
)
intercepts = pd.Series({(m.h, skew_name(m)): round(m.spreads_[0], 8) for m in fuzzy[1]})
show.table(
    "skewed-spreads",
    intercepts.unstack(sort=False).rename_axis("h"),
    "The intercept's left spread with one lag, by skew.",
    shows=f"spreads of {prose.span(intercepts[0.0])} at h = 0.",
)

# %% [markdown]
# ## Choosing the lags, the skew and h
#
# The choice must not see the test years. So each of the last training years is forecast from a fit
# to the years before it. The lags and the skew go to the lowest error, averaged over h as in the
# paper. Then h is the lowest at which the support holds enough of those years.

# %%
trials = []
for position in range(max(5, len(known) - 12), len(known)):
    year = known[position : position + 1]
    for lags in skews:
        for model in sweep(known[:position], lags, skews[lags]):
            lower, upper = model.predict_interval(inputs(year, lags), h=0)
            inside = lower[0] <= year[0].item() <= upper[0]
            trials.append(
                (lags, skew_name(model), model.h, rmse(model, year) ** 2, inside)
            )
trials = pd.DataFrame(trials, columns=["lags", "skew", "h", "squared", "inside"])
trial = trials.groupby(["lags", "skew", "h"], sort=False).mean()

trial_rmse = (trial["squared"] ** 0.5).groupby(["lags", "skew"], sort=False).mean()
lags, skew = trial_rmse.idxmin()
coverage = trial["inside"].sort_index()[lags, skew]
h = min(coverage.index[coverage >= level], default=levels[-1])
family = {model.h: model for model in fuzzy[lags] if skew_name(model) == skew}

# %%
test_rmse = pd.Series(
    {
        (k, skew_name(m), m.h): rmse(m, unseen)
        for k, models in fuzzy.items()
        for m in models
    }
)
show.table(
    "by-skew",
    trial_rmse.to_frame("trial RMSE").assign(
        **{"test RMSE": test_rmse.groupby(level=[0, 1]).mean()}
    ),
    "Errors of the centroid, averaged over h. Only the trial column takes part in the choice.",
    shows=f"the lowest trial error for {prose.count(lags, 'lag')} and the skew: {skew}.",
)


def band(model: hl.FuzzyRegression) -> pd.DataFrame:
    lower, upper = model.predict_interval(inputs(unseen, lags), h=0)
    columns = {"observed": unseen[0], "forecast": model.predict(inputs(unseen, lags))}
    table = pd.DataFrame(columns).assign(lower=lower, upper=upper)
    table.attrs = data.attrs
    return table.clip(lower=0 if flow.min() >= 0 else None)


by_h = pd.DataFrame(
    {value: stats.interval_scores(band(model)) for value, model in family.items()}
).T
show.table(
    "by-h",
    coverage.to_frame("trial coverage").join(by_h.add_prefix("test ")),
    "The share of years inside the support, and its mean width.",
    decimals=2,
    shows=f"why we take h = {h}: its support holds {coverage[h]:.0%} of the trial years, and the "
    f"aim is {level:.0%}.",
)

# %% [markdown]
# ## The contest
#
# Every model forecasts the same test years, one year ahead. ARIMA is the linear model. "Fuzzy
# regression" is the paper's preferred model, with two lags and symmetric triangles. "Fuzzy, as
# chosen" is our choice above.

# %%
arima = fits.get(
    "unconditional" if len(unbroken) == len(flow) else "exact", fits["exact"]
)
models = {
    "Long-term mean": hl.Climatology().fit(training),
    "ARIMA": arima,
    "Least squares": hl.AR(2, method="least-squares").fit(training),
    "Fuzzy regression": hl.Lagged(hl.FuzzyRegression()).fit(training),
    "Fuzzy, as chosen": hl.Lagged(family[h], flow_lags=range(1, lags + 1)).fit(
        training[2 - lags :]
    ),
}
result = hl.compare(models, data, split=split, refit=False)

# %%
show.comparison(result)
bands = {
    f"ARIMA, {level:.0%} interval": arima.predict_interval(data, level=level).assign(
        observed=data["flow"]
    ),
    f"Fuzzy support, h = {h}": band(family[h]),
}
held = pd.DataFrame(
    {n: stats.interval_scores(t.reindex(unseen.index)) for n, t in bands.items()}
).T
show.table(
    "bands",
    held,
    f"The two bands, over {prose.count(len(unseen), 'test year')}.",
    shows=f"that the fuzzy band holds {held['coverage'].iloc[1]:.0%} of the years, and ARIMA's "
    f"{held['coverage'].iloc[0]:.0%}.",
)
axes = plots.panels(1, 2, sharey=True)
for ax, (name, table) in zip(axes, bands.items(), strict=True):
    plots.forecasts(table.reindex(test.index), ax=ax, legend=False).set_title(name)
axes[0].set_ylabel(plots.flow_label(data))
axes[1].set_ylabel("")
plots.legend_above(axes[0])
show.figure(
    "bands",
    axes,
    "Both bands, one year ahead.",
    alt="Test years inside two bands.",
    shows=f"that the fuzzy band is {number(held['width'].iloc[1] / held['width'].iloc[0])} times "
    "as wide as ARIMA's.",
)
show.verdict(
    result,
    "ARIMA",
    ["Fuzzy regression", "Long-term mean", "Persistence"],
    f"{result.scores['rmse'].idxmin()} has the lowest error on this river.",
)

# %% [markdown]
# ## The paper's claims, on this river
#
# The paper has two objectives for the fuzzy fit. Equation 19 counts the intercept's spread once for
# each year, and equation 22 once in all. We try each claim under both, and always give the two
# fuzzy models the same one. The skewed models have the paper's best skew, 1.1. Their forecasts move
# with h, so we try both ends of its range, and the middle.

# %%
trials = {}
for equation, once in {19: False, 22: True}.items():
    plain = hl.FuzzyRegression(intercept_once=once)
    rivals = {"fuzzy regression beats ARIMA": arima}
    rivals["two lags beat one"] = hl.Lagged(plain, flow_lags=[1]).fit(training)
    for value in (0, 0.5, 0.9):
        skewed = hl.Lagged(hl.FuzzyRegression(value, skew=1.1, intercept_once=once))
        rivals[f"symmetric beats skewed, h = {value}"] = skewed.fit(training)
    entrants = {"preferred": hl.Lagged(plain).fit(training), **rivals}
    variants = hl.compare(entrants, data, split=split, refit=False)
    for claim in rivals:
        trials[f"{claim} (equation {equation})"] = variants, "preferred", claim
if {"conditional", "unconditional"} <= set(fits):
    trials["unconditional beats conditional"] = (
        estimators,
        "unconditional",
        "conditional",
    )
claims = {
    claim: [*r.scores["rmse"][pair], r.beats(*pair)]
    for claim, (r, *pair) in trials.items()
}
claims = pd.DataFrame(claims, index=["RMSE", "rival's RMSE", "holds"]).T
show.table(
    "claims",
    claims,
    "One year ahead, out of sample. A dash marks a gap that is within chance.",
    shows=f"that chance could explain {claims['holds'].isna().sum()} of the {len(claims)} gaps.",
)
