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
units = data.attrs["units"]["flow"].replace("unknown", "in the file's units")
steps = horizon(data, steps, future_precip)
whose = (
    "The rain that you gave" if future_precip else "Open-Meteo's rain for those days"
)
future_precip = future_precip or coming_rain(data, steps)

# %% [markdown]
# ## The forecast
#
# Plan with the interval, and not with the forecast alone. The flow should fall between *lower* and
# *upper* as often as the caption says, so now and then it will fall outside. Each value is for a
# whole time step. If the record holds means, a short peak within a step can be much higher.

# %%
model = hl.Auto(future_rain=bool(future_precip), inputs=further_inputs(data)).fit(data)
outlook = model.forecast(steps, level, precip=future_precip, threshold=threshold)

# %%
cautions = list(outlook.attrs["notes"])
show.note(*cautions)
if data["flow"].iloc[-1] > data["flow"].quantile(0.999) and len(data) > 1000:
    cautions.append(
        "The latest flow is among the highest on record, where the fit has least to go on."
    )
    show.note(cautions[-1])
caption = f"{plots.flow_label(data)}, with a {level:.0%} interval."
if future_precip:
    caption += f" {whose} is taken as certain."
else:
    caption += " The coming weather is unknown."
if threshold is not None:
    caption += (
        f" The chance, from 0 to 1, is that of a flow above {number(threshold)} at that time. The "
        "chance that it happens at some time is at least the largest of them."
    )
show.table("forecast", outlook, caption)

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
    )
    show.text(
        "Compare the forecast without the rain to the one with it. Where they differ much, the "
        "outcome depends on whether that rain comes."
    )
    show.note(
        "The intervals and the track record used observed rain, and so they flatter: a real "
        "forecast of rain is less good."
    )

# %% [markdown]
# ## Track record
#
# How far can you trust it? The whole procedure is run again on the earlier part of the record
# alone, and forecasts the rest. The *lead* is how many steps ahead a forecast reaches. Find the
# lead that you need, and ask three things.
#
# - **Is it better than no model?** *Persistence* is the forecast that the flow will stay as it is.
#   *Skill* is the share of its squared error that is removed, so it should be above 0. RMSE is the
#   size of a typical error.
# - **Is it better than the mean flow?** Then the *NSE* is above 0, and 1 would be perfect. Far
#   ahead, persistence is poor, so a forecast can have skill and still say little.
# - **Does the interval keep its promise?** *Coverage* is the share of flows that fell inside it,
#   and should be near the stated level. "In floods" counts only the highest tenth of forecasts.
#
# With only a few dozen forecasts, all these scores are rough.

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
        scores=["NSE"],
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
        "Error and coverage by lead. On the left, lower is better. On the right, points well below "
        "the dotted line mean that the interval is too narrow.",
        alt="RMSE against lead for the forecast and persistence, and coverage against lead.",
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
    show.text(
        "Would a simpler model do? Below, Auto is this forecast, and Linear is a plain regression "
        "on the last flows and any rain. Linear is fitted once, while Auto may read more and go on "
        "learning. If low flows matter to you, read the NSE of logs."
    )
    show.comparison(result)
    show.text(*prose.outcome(result, "Auto", ["Persistence", "Linear"])[1:])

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
        "beside what happened.",
        decimals=3,
    )
    show.text(
        "The last two columns should agree: of all the times that got a chance of 20%, about a "
        "fifth should pass the threshold. Rows with few forecasts say little.",
        f"The chances' mean squared error, or Brier score, is {number(brier)}. Always giving the "
        f"usual share would score {number(plain)}, and lower is better.",
    )
    if passed.sum() < 10:
        show.note(
            f"The flow passed {number(threshold)} only {prose.count(passed.sum(), 'time')} in "
            "the test period, which is too few to judge its chance by."
        )

# %% [markdown]
# ## How it was made
#
# The forecast is a weighted mean of several models. Those that did better on parts of the record
# that they had not seen get more weight. A long record with short steps gets models with fuzzy
# rules (HIS), and any other gets simple ones. If your record has rain or temperature, look here to
# see whether they were used.

# %%
choices = pd.concat(
    [pd.Series({"units": data.attrs["units"]["flow"]}), model.summary()[1:]]
)
show.table(
    "choices",
    choices.rename("choice"),
    "What was chosen, by validation within the record.",
)

# %% [markdown]
# ## The record
#
# Check that the dates and the units are what you expect, and above all that the last values are
# right: the forecast starts from them. Look also for a lasting change, such as a new dam. The years
# before it are a poor guide to the river now.

# %%
show.record(data)


# %%
def percent(chance: float) -> str:
    """Write a chance. The library gives none below 0.1% or above 99.9%."""
    if chance < 0.0011:
        return "0.1% or less"
    if chance > 0.9989:
        return "99.9% or more"
    return f"{chance:.0%}" if 0.01 <= chance <= 0.99 else f"{chance:.1%}"


def when(column: str) -> str:
    return prose.date(outlook[column].idxmax(), outlook)


peak_lead = int(outlook["forecast"].argmax()) + 1
peak = outlook.iloc[peak_lead - 1]
subject = "The forecast"
if steps > 1:
    subject = f"The highest forecast of the next {prose.count(steps, unit)}"
said = [
    f"{subject} is {number(peak['forecast'])} {units}, for {when('forecast')}, with a "
    f"{level:.0%} interval of {prose.span([peak['lower'], peak['upper']])}. The last value "
    f"observed was {number(data['flow'].dropna().iloc[-1])}."
]
if threshold is not None:
    passing = f"chance of passing {number(threshold)} {units}"
    chances = outlook["chance"].map(percent)
    highest = percent(outlook["chance"].max())
    if chances.nunique() > 1:
        said.append(f"The highest {passing} is {highest}, for {when('chance')}.")
    elif steps > 1:
        said.append(f"The {passing} is {highest} in each {unit}.")
    else:
        said.append(f"The {passing} is {highest}.")
elif number(outlook["upper"].max()) != number(peak["upper"]):
    said.append(
        f"The interval reaches highest for {when('upper')}, to {number(outlook['upper'].max())}."
    )

if past is None:
    said.append("It has no track record, so treat it with caution.")
else:
    # Judge it at the lead of the peak, or else at the next longer one that was tested.
    lead = min(past.index[past.index >= peak_lead], default=past.index[-1])
    tested = past.loc[lead]
    against = "did no better than"
    if tested["skill"] > 0.01:
        saved = 1 - tested["RMSE"] / tested["RMSE of persistence"]
        against = f"had {saved:.0%} less error than"
    said.append(
        f"In {tested['forecasts']:,.0f} past forecasts {prose.count(lead, unit)} ahead, the same "
        f"procedure {against} assuming no change, and its interval held "
        f"{tested['coverage']:.0%} of the flows."
    )
    if tested["forecasts"] < 30:
        said[-1] += " So few forecasts are only a rough guide."
    if tested["NSE"] <= 0:
        said.append(
            "At that lead it did not beat the mean flow of the test period, so rely on the "
            "interval alone."
        )

said += [note for note in data.attrs["notes"] if "long before today" in note]
if future_precip:
    said.append(f"{whose} is taken as certain, so the real doubt is greater.")
if cautions:
    said.append("Read the caution under “The forecast” before you act on this.")

inner = level * 5 / 9  # a 50% band inside the usual 90%
bands = {level: outlook, inner: model.forecast(steps, inner, precip=future_precip)}
ax = plots.fan(data[-max(20, 3 * steps) :], bands)
caption = "The end of the record, and the forecast."
# A threshold far above the flows would flatten the picture.
if threshold is not None and threshold <= 3 * ax.get_ylim()[1]:
    ax.axhline(threshold, color="C1", ls="--", lw=1)
    caption += f" The dashed line is the threshold of {number(threshold)}."
show.answer(
    said, ax, caption, alt="The latest flows, followed by a forecast inside two bands."
)
