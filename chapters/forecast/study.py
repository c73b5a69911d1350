# %% [markdown]
# # A forecast, and its track record
#
# This report forecasts the next values of a record, with models that are chosen and blended
# automatically. It then shows how the same procedure would have done in the past.

# %%
from typing import Annotated

import pandas as pd
from pydantic import Field, PositiveInt
from sklearn.linear_model import LinearRegression

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import (
    coming_rain,
    further_inputs,
    horizon,
    number,
    open_record,
    prose,
    show,
)

show.opening("fan")

# %% tags=["parameters"]
# A file, or the name of one of the book's records
record: str = "au-saumon"
# How far to forecast; by default 12 hours, 7 days, or 3 longer steps
steps: PositiveInt | None = None
# The intervals' probability
level: Annotated[float, Field(gt=0, lt=1)] = 0.9
# The rain that you expect at each step; by default it is unknown
future_precip: list[Annotated[float, Field(ge=0)]] | None = None
# A flow whose chance of being passed is wanted
threshold: float | None = None
# The first date of the track record, or the share of the record before it
split: str | int | float = 0.7

# %%
data = open_record(record)
unit = prose.step(data)
steps = horizon(data, steps, future_precip)
whose = (
    "The rain that you gave" if future_precip else "Open-Meteo's rain for those days"
)
future_precip = future_precip or coming_rain(data, steps)

# %% [markdown]
# ## The forecast

# %%
model = hl.Auto(future_rain=bool(future_precip), inputs=further_inputs(data)).fit(data)
outlook = model.forecast(steps, level, precip=future_precip, threshold=threshold)

# %%
show.note(*outlook.attrs["notes"])
if data["flow"].iloc[-1] > data["flow"].quantile(0.999) and len(data) > 1000:
    show.note(
        "The latest flow is among the highest on record, where the fit has least to go on."
    )
show.table(
    "forecast",
    outlook,
    f"{plots.flow_label(data)}, with a {level:.0%} interval. "
    + (
        f"{whose} is taken as certain."
        if future_precip
        else "The coming weather is unknown."
    )
    + (
        ""
        if threshold is None
        else f" The chance is that of a flow above {number(threshold)} at that time."
    ),
    shows=f"forecasts of {prose.span(outlook['forecast'])}. The last value observed was "
    f"{number(data['flow'].dropna().iloc[-1])}.",
)

# %%
if file := show.saved_as("model.json"):
    model.save(file)
if future_precip:
    blind = (
        hl.Auto(inputs=model.inputs)
        .fit(data)
        .forecast(steps, level, threshold=threshold)
    )
    show.table(
        "without-rain",
        blind.assign(
            **{"coming rain": future_precip, "forecast with it": outlook["forecast"]}
        ),
        f"{plots.flow_label(data)} from a model that does not know the coming rain.",
        shows=f"forecasts of {prose.span(blind['forecast'])} without the rain, against "
        f"{prose.span(outlook['forecast'])} with it.",
    )
    show.note(
        "The intervals and the track record used observed rain, and so they flatter: a real "
        "forecast of rain is less good."
    )

# %%
inner = model.forecast(steps, level * 5 / 9, precip=future_precip)
fan = {level: outlook, level * 5 / 9: inner}
choices = pd.concat(
    [pd.Series({"units": data.attrs["units"]["flow"]}), model.summary()[1:]]
)
show.table(
    "choices",
    choices.rename("choice"),
    "What was chosen, by validation within the record.",
    shows=f"that this record gets {choices['method']}.",
)

# %% [markdown]
# ## Track record
#
# The whole procedure is run again on the earlier part of the record alone, and forecasts the rest.
# Skill is the share of persistence's squared error that it removes. Coverage is the share of
# observations inside the interval; "in floods" counts only the highest tenth of forecasts.

# %%
try:
    training, test = hl.split_record(data.loc[: data["flow"].last_valid_index()], split)
    result = hl.compare({"Auto": model}, data, split=test.index[0], level=level)
    leads = range(1, steps + 1)
    if steps > 14:  # a few long leads show the trend
        leads = [k for k in (1, 2, 3, 7, 14, 30, 90) if k < steps] + [steps]
    by_lead = {k: result.at(k).scores for k in leads if k == 1 or k < len(training) / 2}
    past = pd.DataFrame({lead: t.loc["Auto"] for lead, t in by_lead.items()}).T
    past["latest"] = [t.loc["Persistence", "rmse"] for t in by_lead.values()]
    names = {
        "nse": "NSE",
        "rmse": "RMSE",
        "latest": "RMSE of persistence",
        "skill": "skill",
    }
    names |= {
        "coverage": "coverage",
        "high_coverage": "coverage in floods",
        "n": "forecasts",
    }
    past = (
        past.astype({"n": int})[list(names)].rename(columns=names).rename_axis("lead")
    )
except hl.InputError as error:
    past = None
    show.note(f"There is no track record, so treat the forecast with caution. {error}")

# %%
if past is not None:
    show.table(
        "track-record",
        past,
        f"Out of sample, {prose.period(test)}. {prose.errors_in(data)}",
        shows=f"a skill of {prose.span(past['skill'], 2)}, by lead. In floods the interval held "
        f"{prose.span(100 * past['coverage in floods'], 0)} percent of the flows.",
    )
    axes = plots.panels(1, 2, height=2.7)
    axes[0].plot(past["RMSE"], "o-", label="This forecast")
    axes[0].plot(past["RMSE of persistence"], "s--", label="Persistence")
    axes[0].set(
        xlabel=f"Lead ({unit}s)", ylabel=plots.flow_label(data, "RMSE"), ylim=(0, None)
    )
    axes[1].plot(past["coverage"], "o-")
    axes[1].axhline(level, color="#222222", ls=":")
    axes[1].set(xlabel=f"Lead ({unit}s)", ylabel="Coverage", ylim=(0, 1.05))
    for ax in axes:
        ax.locator_params("x", integer=True)
    plots.legend_above(axes[0])
    show.figure(
        "track-record",
        axes,
        "Error and coverage by lead. The dotted line is the stated level.",
        alt="RMSE against lead for the forecast and persistence, and coverage against lead.",
        shows=f"an RMSE of {prose.span(past['RMSE'])}, and a coverage of "
        f"{prose.span(100 * past['coverage'], 0)} percent, where {level:.0%} was stated.",
    )
    if len(behind := past.index[past["skill"] <= 0]):
        show.note(f"It did not beat persistence at lead {prose.listing(behind)}.")
    if len(useless := past.index[past["NSE"] <= 0]):
        show.note(
            f"It did not beat the test period's mean at lead {prose.listing(useless)}."
        )
    linear = hl.Lagged(
        LinearRegression(),
        precip_lags="auto" if "precip" in data else (),
        input_lags=dict.fromkeys(model.inputs, "auto"),
    )
    models = {"Auto": result.models["Auto"]}
    try:
        if future_precip:  # the rival gets the coming rain too
            linear.set_params(precip_lags=[0, *stats.choose_lags(training)])
        models["Linear"] = linear.fit(training)
    except hl.InputError:
        models["Linear"] = linear.set_params(
            flow_lags=[1], precip_lags=(), input_lags=None
        ).fit(training)
    result = hl.compare(models, data, split=test.index[0], refit=False)
    show.comparison(result)
    show.text(
        *(prose.versus(result, "Auto", rival) for rival in ("Persistence", "Linear")),
        "Linear is a plain baseline, on the last flows and rains and fitted once. Auto may read "
        "more and go on learning, so this does not show what its rules alone are worth.",
    )

# %%
if past is not None and threshold is not None:
    earlier = result.models["Auto"].predict_interval(data, threshold=threshold)
    known = earlier.assign(flow=test["flow"]).dropna()
    chance, passed = known["chance"], known["flow"] > threshold
    classes = pd.cut(
        chance,
        [0, 0.01, 0.1, 0.3, 0.7, 0.9, 1],
        labels=["under 1%", "1-10%", "10-30%", "30-70%", "70-90%", "over 90%"],
    )
    reliability = pd.DataFrame(
        {
            "forecasts": classes.value_counts(sort=False),
            "mean chance": chance.groupby(classes, observed=False).mean(),
            "share that passed": passed.groupby(classes, observed=False).mean(),
        }
    ).dropna()
    usual = (training["flow"].dropna() > threshold).mean()
    brier, plain = (((p - passed) ** 2).mean() for p in (chance, usual))
    show.table(
        "chances",
        reliability.rename_axis("chance given"),
        f"The chance of a flow above {number(threshold)}, one {unit} ahead and out of sample, "
        "beside what happened. The last two columns should agree.",
        decimals=3,
        shows=f"a Brier score (the chances' mean squared error) of {number(brier)}, against "
        f"{number(plain)} for always giving the usual share.",
    )
    if passed.sum() < 10:
        show.note(
            f"The flow passed {number(threshold)} only {prose.count(passed.sum(), 'time')} in "
            "the test period, which is too few to judge its chance by."
        )

# %% [markdown]
# ## The record

# %%
show.record(data)
units = data.attrs["units"]["flow"].replace("unknown", "in the file's units")
ends = outlook.iloc[sorted({0, steps - 1})]
show.answer(
    [
        *(
            f"For {prose.date(when, outlook)} the forecast is {number(row.forecast)} {units}, with "
            f"a {level:.0%} interval of {prose.span([row.lower, row.upper])}."
            + (
                ""
                if threshold is None
                else f" The chance of passing {number(threshold)} is {row.chance:.1%}"
                + (" or less." if row.chance < 0.0011 else ".")
            )
            for when, row in ends.iterrows()
        ),
        *(note for note in data.attrs["notes"] if "long before today" in note),
        f"{whose} is taken as certain, so the real doubt is greater."
        * bool(future_precip),
        "It has no track record."
        if past is None
        else f"One {unit} ahead, the same procedure had a skill of {past['skill'][1]:.2f} over "
        f"persistence in the past, and its interval held {past['coverage'][1]:.0%} of the flows.",
    ],
    plots.fan(data[-max(20, 3 * steps) :], fan),
    "The end of the record, and the forecast.",
    alt="The latest flows, followed by a forecast inside two bands.",
)
