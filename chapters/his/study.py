# %% [markdown]
# # Rainfall and runoff with a few fuzzy rules
#
# This study fits the hybrid intelligent system (HIS) of [Nayak et al. (2007)](#nayak-2007) to rain
# and flow, and compares it with a grid ANFIS, a linear model and persistence. The record is not one
# of the paper's own, which are not public, so the results speak for this river alone.

# %%
import time
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import NonNegativeInt, PositiveInt
from sklearn.base import clone
from sklearn.linear_model import LinearRegression

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import (
    further_inputs,
    number,
    open_record,
    prose,
    require_precip,
    require_values,
    show,
)

show.opening()

# %% tags=["parameters"]
# A file, or the name of one of the book's records
record: str = "leaf-river"
# The first date of the validation period, or the share of the record to calibrate on
split: str | int | float = 0.5
# The first date to use; by default the record's first
start: str | None = None
# The last date of calibration; by default the one before the split
fit_end: str | None = None
# The last date to use; by default the record's last
end: str | None = None
# Lags of flow, such as 1,2; auto reads them from the correlograms
flow_lags: list[PositiveInt] | Literal["auto"] = "auto"
# Lags of rain; 0 is the rain at the forecast's own time, which makes a simulation
precip_lags: list[NonNegativeInt] | Literal["auto"] = "auto"
# The number of rules; cv chooses it by cross-validation
n_rules: PositiveInt | Literal["cv"] = "cv"
# The scale to model on: sqrt, log, box-cox or none
transform: Literal["sqrt", "log", "box-cox"] | None = "sqrt"
# Whether to remove the seasonal component
deseasonalise: bool = False
# Training epochs of the grid ANFIS
epochs: NonNegativeInt = 30
# The leads to score, in steps; by default up to 12 hours, 7 days or 3 longer steps
leads: list[PositiveInt] | None = None

# %% [markdown]
# ## The record

# %%
given = open_record(record)
require_precip(given)
finer_than_hourly = stats.steps_per_year(given.index) > 8766
data = require_values(hl.resample(given, "hourly") if finer_than_hourly else given, 100)
calibration, validation = hl.split_record(
    data, split, start=start, fit_end=fit_end, end=end
)
require_values(calibration, 50, "The calibration period")
data = data.loc[: validation.index[-1]]
unit = prose.step(data)


def validated(fitted: dict[str, hl.Forecaster]) -> hl.Comparison:
    return hl.compare(fitted, data, split=validation.index[0], refit=False)


# %%
show.record(given)
show.changes(given, data)
show.text(
    f"Everything is fitted and chosen on {prose.period(calibration)} (calibration),",
    f"and tested on {prose.period(validation)} (validation).",
)
if (dry := (calibration["flow"].dropna() == 0).mean()) > 0.05:
    show.note(
        f"The river is dry {dry:.0%} of the time, so a few floods decide every score."
    )

# %% [markdown]
# ## Inputs
#
# The partial autocorrelation shows how many earlier flows carry news. The cross-correlations show
# how long rain takes to reach the gauge ([Sudheer et al. 2002](#sudheer-2002)).

# %%
settings = {
    "flow_lags": flow_lags,
    "precip_lags": precip_lags,
    "input_lags": dict.fromkeys(further_inputs(data), "auto"),
}
linear = hl.Lagged(LinearRegression(), **settings)
negative = calibration[["flow", "precip"]].min(axis=None) < 0
seasonal = stats.has_seasons(calibration["flow"])
papers = settings | {
    "transform": None if negative else "log",
    "deseasonalise": seasonal,
}
papers |= {"offset": None, "linear_tail": False}
settings |= {"transform": transform, "deseasonalise": deseasonalise}
inputs = list(clone(linear).fit(calibration).inputs(calibration))

# %%
flow, response = calibration["flow"], stats.response(calibration)
reach = response.index[-2]
correlograms = {
    "Flow: autocorrelation": stats.acf(flow, reach),
    "Flow: partial autocorrelation": stats.pacf(flow, reach),
    "Rain with later flow": stats.cross_correlation(calibration["precip"], flow, reach),
    "Rain with the later rise of flow": response,
}
axes = plots.panels(2, 2, height=4.4)
for ax, (title, values) in zip(axes.flat, correlograms.items(), strict=True):
    plots.correlogram(values, stats.noise_band(flow), title=title, ax=ax)
show.figure(
    "correlograms",
    axes,
    f"Calibration period, with the 95% band of white noise. One step is one {unit}.",
    alt="Four bar charts of correlation against lag.",
    shows=f"that the flow rises most surely {prose.count(response.idxmax(), unit)} after rain "
    f"(correlation {number(response.max())}).",
)
show.text(f"The inputs are {prose.listing(inputs)}, where Q is flow and R is rain.")
if response.max() < 0.3 and dry > 0.05:
    show.note(
        "Rain alone explains little of this river's rises. In a dry basin most of it soaks in,",
        "and only the rare large storm runs off.",
    )
elif response.max() < 0.3:
    show.note(
        "Rain explains little of this river's rises. Snowmelt, groundwater or a dam may drive it,",
        "and this model sees none of them. The forecast command also uses temperature and season.",
    )
if linear.rain_known:
    show.note(
        "R(t) is the rain at the forecast's own time, taken as known. The results are therefore",
        "simulations until the section on forecasts.",
    )

# %% [markdown]
# ## The rules
#
# Each network comes in two forms. The **plain** form is the paper's: logarithms of flow and rain,
# the seasons removed where there are two years or more to learn them from, and no protection
# against wild slopes. The **guarded** form is this book's, and is the one to forecast with. It has
# a gentler transform, pulls its rules toward one line, and is linear beyond the calibration range.

# %%
search = hl.Lagged(hl.HIS("cv", max_rules=7, epochs=5, plain=True), **papers)
folds = search.fit(calibration).regressor_.cv_rmse_
mean = folds.mean(axis=1)
lowest = int(mean[1:].idxmin())
n_used = lowest if n_rules == "cv" else n_rules
his = hl.Lagged(hl.HIS(n_used), **settings).fit(calibration)

# %%
error = (folds - folds.loc[lowest]).sem(axis=1)
close = mean.index[(mean - mean[lowest] <= 2 * error) & (mean.index != lowest)]
show.table(
    "cross-validation",
    pd.DataFrame({"mean RMSE": mean, "error": error, "picked": mean.index == lowest}),
    "Cross-validation of the plain form on ten blocks of time, with the standard error of the "
    "difference from the best. As in the paper, the lowest error is picked. One rule, a linear "
    "model, is there for reference.",
    decimals=4,
    shows=f"the lowest error with {lowest} rules."
    + " That is the most that was tried, so more might do better still."
    * (lowest == mean.index[-1]),
)
ax = plots.panels(height=2.4)
ax.errorbar(mean.index, mean, error, marker="o", capsize=3)
ax.set(xlabel="Rules", ylabel="RMSE on the model's scale", xticks=mean.index)
show.figure(
    "cross-validation",
    ax,
    "Cross-validated error by number of rules.",
    alt="A line of error against the number of rules, with error bars.",
    shows=f"that the error with {prose.listing(close)} rules is within chance of the lowest."
    if len(close)
    else "that every other number is worse by more than chance.",
)
show.text(
    f"The number was set to {n_rules} beforehand, and that is used below."
    * (n_rules != "cv")
)
regimes = his.rules()
show.table(
    "rules",
    regimes.drop(columns="line"),
    f"The guarded HIS: {prose.count(n_used, 'rule')}, from low flow to flood. Each word comes "
    "with its curve's centre, kept within the data. The flow is the mean over the calibration "
    "times at which the rule fires. Floods are the highest 2% of flows.",
    shows=f"that rule {regimes['share of time'].idxmax()} does most of the everyday work, and that "
    f"rule {regimes['share of floods'].idxmax()} has the largest share of the floods.",
)
show.table(
    "lines",
    regimes["line"],
    f"Each rule's line. The scale of flow is: {his.scales_['flow']}. "
    + (f"That of rain is: {his.scales_['precip']}." if his.precip_lags_ else ""),
    shows=f"{his.regressor_.n_consequent_parameters_} coefficients in all.",
)
axes = plots.panels(
    -(-len(inputs) // 2), 2, height=0.4 + 0.85 * len(inputs), squeeze=False
)
for ax, name in zip(axes.flat, inputs, strict=False):
    plots.memberships(his, name, ax=ax).get_legend().remove()
for ax in axes.flat[len(inputs) :]:
    ax.set_axis_off()
plots.legend_above(axes[0, 0], 6)
show.figure(
    "memberships",
    axes,
    "The tuned membership functions, with the words of the rule table, over a grey histogram of "
    "the calibration data. The axes stretch the low values.",
    alt="For each input, one Gaussian curve for each rule.",
    shows=f"how the rules divide each of the {len(inputs)} inputs. Where the curves lie on top of "
    "one another, that input does little to tell the rules apart.",
)
centres = (
    his.regressor_.memberships()["centre"].sort_values().unstack(sort=False).loc[inputs]
)
show.table(
    "centres",
    centres,
    "The centres of those functions, on the model's scale.",
    shows="that the centres lie furthest apart, relative to the data's spread, on "
    f"{(np.ptp(centres, axis=1) / his.training_rows()[0].std()).idxmax()}.",
)

# %% [markdown]
# ## HIS, grid ANFIS and two baselines
#
# The ANFIS has two Gaussian functions on each input. Plain meets plain, and guarded meets guarded,
# on the same scale. The linear model has the same inputs, untransformed.

# %%
grid = hl.ANFIS(2, membership="gaussian", epochs=epochs)
plain = {
    "Plain HIS": hl.Lagged(hl.HIS(n_used, plain=True), **papers),
    "Plain ANFIS": hl.Lagged(clone(grid).set_params(ridge=0), **papers),
}
guarded = {"HIS": clone(his), "ANFIS": hl.Lagged(grid, **settings)}
models = plain | guarded | {"Linear": linear, "Persistence": hl.Persistence()}
seconds = {}
for name, model in models.items():
    began = time.process_time()
    model.fit(calibration)
    seconds[name] = time.process_time() - began
computed = pd.DataFrame({name: m.predict(data) for name, m in models.items()})
computed = data[["flow"]].set_axis(["observed"], axis=1).assign(**computed)
stages = {
    "calibration": computed.reindex(calibration.index),
    "validation": computed.reindex(validation.index),
}

# %%
sizes = pd.DataFrame(
    {
        name: {
            "rules": (fit := models[name].regressor_).n_rules_,
            "premise": fit.n_premise_parameters_,
            "consequent": fit.n_consequent_parameters_,
        }
        for name in ("HIS", "ANFIS")
    }
).T
test = stages["validation"]
miss = test[["HIS", "ANFIS"]].rsub(test["observed"], axis=0)
used_up = {"Linear": len(inputs) + 1, **(sizes["premise"] + sizes["consequent"])}
measures = {
    "corr": "CORR",
    "nse": "NSE",
    "rmse": "RMSE",
    "noise_to_signal": "noise to signal",
}
performance = pd.DataFrame(
    {
        f"{name}, {stage}": hl.scores(
            (common := table.dropna())["observed"],
            common[name],
            lead=1,
            n_parameters=used_up.get(name.removeprefix("Plain "), 0)
            * (stage == "calibration"),
        )[list(measures)].rename(measures)
        for name in models
        for stage, table in stages.items()
    }
).T
efficiencies = [
    f"{number(performance['NSE'][f'{n}, validation'])} ({n})" for n in models
]
show.table(
    "performance",
    performance,
    "CORR is the correlation, and noise to signal the error divided by the flow's own deviation. "
    f"One {unit} ahead. Calibration scores are in-sample. HIS and ANFIS are guarded, "
    f"unless called plain. {prose.errors_in(data)}",
    shows=f"validation efficiencies of {prose.listing(efficiencies)}.",
)
show.table(
    "sizes",
    sizes,
    "Rules and parameters.",
    shows=f"{used_up['HIS']} parameters for HIS, and {used_up['ANFIS']} for the grid.",
)
show.table(
    "timings",
    pd.Series(seconds, name="seconds")[:4],
    f"Time for one fit: HIS with its rules counted already, ANFIS for {epochs} epochs.",
    shows=f"that the plain grid takes {number(seconds['Plain ANFIS'] / seconds['Plain HIS'])} "
    "times as long as plain HIS.",
)
axes = plots.panels(2, 2, height=5.2)
for row, name in zip(axes, ("HIS", "ANFIS"), strict=True):
    for ax, (stage, table) in zip(row, stages.items(), strict=True):
        plots.scatter(table, name, ax=ax).set_title(f"{name}, {stage}")
show.figure(
    "scatter",
    axes,
    "Computed against observed flow.",
    alt="Four scatter plots.",
    shows=f"that the highest validation flow is {number(test['observed'].max())}. For that time "
    f"HIS computes {number(test['HIS'][test['observed'].idxmax()])}, and ANFIS "
    f"{number(test['ANFIS'][test['observed'].idxmax()])}.",
)
axes = plots.panels(1, 2, sharey=True)
for ax, name in zip(axes, ("HIS", "ANFIS"), strict=True):
    plots.error_against_flow(test, name, ax=ax).set_title(name)
show.figure(
    "errors",
    axes,
    "Observed minus computed flow, in validation.",
    alt="Two scatter plots of error against observed flow.",
    shows=f"errors of {prose.span(miss['HIS'].dropna())} for HIS, and "
    f"{prose.span(miss['ANFIS'].dropna())} for ANFIS.",
)
high = test["observed"] > test["observed"].quantile(0.9)
spread = {}
for name in ("Plain HIS", "HIS"):
    for label, scale in {
        "flow": lambda q: q,
        "its own scale": models[name].scales_["flow"].forward,
    }.items():
        squared = (scale(test[name]) - scale(test["observed"])) ** 2
        spread[f"{name}, on {label}"] = (
            squared[high].mean() / squared[~high].mean()
        ) ** 0.5
show.table(
    "spread",
    pd.Series(spread, name="ratio"),
    "The RMSE in the highest tenth of validation flows, divided by that in the rest.",
    shows=f"that the errors of the guarded HIS are {number(spread['HIS, on flow'])} times as large "
    "in high flows as at other times.",
)
seen, later = his.training_rows()[0], his.inputs(data).loc[validation.index]
above, below = (
    later.gt(seen.max()).any(axis=1).sum(),
    later.lt(seen.min()).any(axis=1).sum(),
)
show.note(
    f"In {prose.count(above, unit)} of validation an input was higher than any in calibration. "
    "There HIS continues linearly, and deserves less trust." * bool(above),
    f"In {prose.count(below, unit)} an input was lower than any in calibration, which matters "
    "for low flows and not for floods." * bool(below),
)

# %% [markdown]
# ## Floods
#
# These are the highest floods of the validation period. A positive error is an underestimate.
# The peak error compares the two highest values, even if they come at different times. By that
# measure persistence is perfect, only late. The error at the peak is the one that a warning needs.

# %%
floods = stats.find_floods(test["observed"].where(test.notna().all(axis=1)), 3)
errors = {
    name: stats.flood_errors(test["observed"], test[name], floods) for name in models
}

# %%
if floods.empty:
    show.note("The validation period has no flood without a gap.")
else:
    dated = {name: table.rename(index=prose.date) for name, table in errors.items()}
    by_flood = (
        pd.concat(dated, names=["model", "peak"])
        .swaplevel()
        .sort_index(level=0, sort_remaining=False)
    )
    show.table(
        "floods",
        by_flood,
        f"Errors in the highest floods. One step is one {unit}.",
        shows="that at the peaks HIS errs by "
        f"{prose.span(errors['HIS']['error at the peak (%)'], 0)} percent, and ANFIS by "
        f"{prose.span(errors['ANFIS']['error at the peak (%)'], 0)}.",
    )
    first, last = test.index.get_indexer(floods.loc[0, ["start", "end"]].tolist())
    storm = test[max(0, first - 2) : last + 3]
    show.figure(
        "storm",
        plots.forecasts(storm[["observed", "HIS", "ANFIS", "Linear"]]),
        f"The highest of them, {prose.period(storm)}.",
        alt="The observed flood hydrograph and three computed ones.",
        shows=f"a peak of {number(storm['observed'].max())}. HIS peaks at "
        f"{number(storm['HIS'].max())}, with a delay of "
        f"{prose.count(int(errors['HIS']['delay (steps)'].iloc[0]), unit)}.",
    )

# %% [markdown]
# ## Does the scale matter?
#
# These scores come after the fact, and took no part in the choice above. All are for the guarded
# HIS, but for the last two rows.

# %%
scales = {
    f"{name or 'no'} transform": {"transform": name}
    for name in (None, "sqrt", "log", "box-cox")
}
if seasonal:
    scales["log, seasons removed"] = {"transform": "log", "deseasonalise": True}
scales["plain, seasons left in"] = {
    "transform": "log",
    "regressor__plain": True,
    "offset": None,
    "linear_tail": False,
}
if negative:
    scales = {"no transform": {"transform": None}}
variants = {
    name: clone(models["HIS"])
    .set_params(**{"deseasonalise": False} | change)
    .fit(calibration)
    for name, change in scales.items()
}

variants["plain, as in the paper"] = models["Plain HIS"]

# %%
by_scale = validated(variants)
show.table(
    "scales",
    pd.DataFrame(
        {
            "NSE": by_scale.scores["nse"],
            "highest computed flow": by_scale.forecasts.max()[1:],
        }
    ).reindex(variants),
    f"HIS in validation. The highest observed flow is {number(test['observed'].max())}.",
    shows=f"the highest efficiency for: {by_scale.scores['nse'][1:].idxmax()}. The lowest is for: "
    f"{by_scale.scores['nse'][1:].idxmin()}.",
)

# %% [markdown]
# ## Forecasts, as opposed to simulations
#
# A forecast uses nothing later than the time at which it is issued. A simulation is also given the
# rain at the target's own time, which no forecaster has.

# %%
past = [lag for lag in his.precip_lags_ if lag]
true_models = {
    name: clone(model).set_params(precip_lags=past).fit(calibration)
    if model.rain_known
    else model
    for name, model in models.items()
    if name not in plain
}
simulation = clone(models["HIS"]).set_params(precip_lags=[0, *past]).fit(calibration)
leads = leads or {"hour": [1, 3, 6, 12], "day": [1, 2, 3, 7]}.get(unit, [1, 2, 3])
quick = {name: true_models[name] for name in ("HIS", "Linear", "Persistence")}
by_lead = {lead: validated(quick).at(lead).scores for lead in sorted(set(leads))}
result = validated(true_models)

# %%
pair = validated({"forecast": true_models["HIS"], "simulation": simulation})
show.table(
    "known-rain",
    pair.scores[["nse", "rmse"]][1:].rename(columns=str.upper),
    "HIS in validation, without and with the rain at the target's own time.",
    shows="that knowing that rain changes the RMSE by "
    f"{pair.scores['rmse']['simulation'] / pair.scores['rmse']['forecast'] - 1:+.0%}.",
)
nse = pd.DataFrame({lead: table["nse"] for lead, table in by_lead.items()}).T
nse["skill of HIS"] = [table.loc["HIS", "skill"] for table in by_lead.values()]
show.table(
    "leads",
    nse.rename_axis(f"lead ({unit}s)"),
    "NSE of true forecasts, by lead.",
    shows=f"a skill of {prose.span(nse['skill of HIS'], 2)} for HIS over these leads.",
)
ax = plots.panels(height=2.8)
for marker, name in zip(plots.MARKERS, quick, strict=False):
    ax.plot(nse[name], marker=marker, label=name)
ax.set(xlabel=f"Lead ({unit}s)", ylabel="Validation NSE", xticks=nse.index)
ax.legend()
show.figure(
    "leads",
    ax,
    "Efficiency by lead.",
    alt="NSE against lead for three models.",
    shows=f"HIS ahead of the linear model at {(nse['HIS'] > nse['Linear']).sum()} of "
    f"{prose.count(len(nse), 'lead')}.",
)
show.comparison(result)
show.verdict(
    result,
    "HIS",
    ["Linear", "ANFIS", "Persistence"],
    f"On this river a guarded HIS with {prose.count(n_used, 'rule')} removes "
    f"{result.scores.loc['HIS', 'skill']:.0%} of persistence's squared error, with no knowledge of "
    "the coming rain.",
)

# %% [markdown]
# ## The paper's claims, on this river

# %%
efficiency, main = performance["NSE"], validated(models)
claims = {}
for form, pair in {"plain": list(plain), "guarded": list(guarded)}.items():
    validating = efficiency[[f"{name}, validation" for name in pair]].to_numpy()
    lost = efficiency[[f"{name}, calibration" for name in pair]].to_numpy() - validating
    times = [seconds[name] for name in pair]
    # One explosion blinds the Diebold-Mariano test, so a tenfold squared error also decides.
    ratio = main.scores["mse"][pair[1]] / main.scores["mse"][pair[0]]
    better = main.beats(*pair) if 0.1 < ratio < 10 else bool(ratio > 1)
    claims |= {
        (form, "validates better (NSE)"): [*validating, better],
        (form, "over 92% of the variance (NSE)"): [*validating, validating[0] > 0.92],
        (form, "comparable (NSE within 0.06)"): [
            *validating,
            np.ptp(validating) < 0.06,
        ],
        (form, "faster training (s)"): [*times, times[0] < times[1]],
        (form, "less overfitting (NSE lost)"): [
            *lost,
            None if better is None else lost[0] < lost[1],
        ],
    }
    for what, column in {
        "peaks": "error at the peak (%)",
        "volumes": "volume error (%)",
    }.items():
        own, rival = (errors[name][column].abs() for name in pair)
        agreed = set(own < rival)
        claims[form, f"better {what} (% error)"] = [
            own.mean(),
            rival.mean(),
            agreed.pop() if len(agreed) == 1 else None,
        ]
claims = pd.DataFrame(claims, index=["HIS", "ANFIS", "holds"]).T
held = claims["holds"].eq(True).groupby(level=0).sum()
show.table(
    "claims",
    claims.rename_axis(["form", "claim for HIS"]),
    "With the inputs of the main comparison"
    + (", which take rain as known." if his.rain_known else ".")
    + " A dash marks a gap that is within chance, or floods that disagree.",
    shows=f"that {held['plain']} of the {len(claims) // 2} claims hold for the paper's plain "
    f"networks, and {held['guarded']} for the guarded ones.",
)
