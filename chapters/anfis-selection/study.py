# %% [markdown]
# # Choosing a neuro-fuzzy network by forward selection
#
# This study grows a network for the record, one lag, function or rule at a time, as
# [Puspitasari et al.](#puspitasari) propose. It does so with their F test and with a bootstrap
# test. It then asks whether either network beats an autoregressive (AR) model on values that it has
# not seen.

# %%
from typing import Annotated, Literal

from pydantic import Field, NonNegativeInt, PositiveInt
from sklearn.base import clone
from sklearn.linear_model import LinearRegression

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import (
    coarsen,
    further_inputs,
    open_record,
    prose,
    require_values,
    show,
)

show.opening()

# %% tags=["parameters"]
# A file, or the name of one of the book's records
record: str = "leaf-river"
# The step to model; auto turns a record finer than daily into days
step: Literal["auto", "as-given", "daily", "monthly", "annual"] = "auto"
# The first date of the test period, or the share of the record to fit on
split: str | int | float = 0.7
# Flow lags 1 to this are candidates
max_lag: PositiveInt = 3
# Candidate lags of rain; auto takes two from the correlogram, if the record has rain
precip_lags: list[NonNegativeInt] | Literal["auto"] = "auto"
# The most membership functions for each input
max_mfs: Annotated[int, Field(ge=2)] = 3
# The most rules
max_rules: Annotated[int, Field(ge=2)] = 4
# The significance level of each test
level: Annotated[float, Field(gt=0, lt=1)] = 0.05
# The selection uses at most this many of the latest training steps, which bounds its time
max_rows: PositiveInt = 1500

# %% [markdown]
# ## The record

# %%
given = open_record(record)
if step == "auto":
    step = "daily" if stats.steps_per_year(given.index) > 366 else "as-given"
data = require_values(coarsen(given, step=step), 22)
training, test = hl.split_record(data, split)
recent = training.loc[: training["flow"].last_valid_index()][-max_rows:]

# %%
per_year = stats.steps_per_year(data.index)
has_rain = "precip" in recent and recent["precip"].count() > len(recent) / 2
if precip_lags == "auto":
    precip_lags = stats.choose_lags(recent)[:2] if has_rain else []
positive = training.filter(["flow", "precip"]).min(axis=None) >= 0
scale = {
    "transform": "sqrt" if per_year > 1 and positive else None,
    # From one day to the next, the latest flow already tells the season.
    "deseasonalise": per_year <= 12 and stats.has_seasons(recent["flow"]),
}
show.record(given)
show.changes(given, data)
show.text(
    f"The network is chosen on {prose.period(recent)}, fitted on",
    f"{prose.period(training)}, and tested on {prose.period(test)}.",
)
flow = (
    hl.Transformed(hl.Persistence(), **scale).fit(recent).scale_.forward(recent["flow"])
)
if any(scale.values()):
    show.note(
        "The flow is modelled as its square root." * bool(scale["transform"]),
        "It is deseasonalised." * scale["deseasonalise"],
        "Forecasts and their errors are in the record's own units.",
    )
axes = plots.panels(1, 2, sharey=True)
for ax, (title, function) in zip(
    axes, {"ACF": stats.acf, "PACF": stats.pacf}.items(), strict=True
):
    plots.correlogram(
        function(flow, min(15, len(flow) // 3)),
        stats.noise_band(flow),
        title=title,
        ax=ax,
    )
show.figure(
    "correlograms",
    axes,
    "Correlograms on that scale, with the 95% band of white noise.",
    alt="Two bar charts of correlation against lag.",
    shows=prose.memory(flow, min(15, len(flow) // 3)),
)

# %% [markdown]
# ## Two selections (in-sample)
#
# Q is flow and R is rain. The F test does not count the tuned membership functions, and assumes
# errors of constant size, so it accepts too much. The bootstrap allows for both.

# %%
settings = {
    "precip_lags": precip_lags,
    "input_lags": dict.fromkeys(further_inputs(data), "auto"),
    "max_mfs": max_mfs,
    "max_rules": max_rules,
    **scale,
}
by_f = hl.select_anfis(recent, max_lag, test="f", level=level, **settings)
by_bootstrap = hl.select_anfis(
    recent,
    max_lag,
    test="bootstrap",
    level=level,
    n_boot=int(2 / level) - 1,
    **settings,
)

# %%
show.selection("steps-f", by_f, "The steps by the F test.")
show.selection("steps-bootstrap", by_bootstrap, "The steps by the bootstrap.")
regimes = by_bootstrap.model.rules()
show.table(
    "rules",
    regimes.drop(columns="line"),
    "The bootstrap's network. Each word comes with its curve's centre, kept within the data. "
    "The flow is a mean over the times at which the rule fires.",
    shows=f"that rule {regimes['share of time'].idxmax()} does most of the everyday work, and that "
    f"rule {regimes['share of floods'].idxmax()} has the largest share of the highest flows.",
)

# %% [markdown]
# ## Does the chosen network forecast better?
#
# The AR model has the same scale, and its order is chosen by AIC. Where the network uses rain, a
# linear regression on the same inputs shows how much is owed to the rain and how much to the rules.

# %%
orders = [hl.Transformed(hl.AR(p), **scale) for p in range(1, max_lag + 1)]
models = {
    "Persistence": hl.Persistence(),
    "AR": min(orders, key=lambda model: model.fit(training).model_.aic_),
    "F-test choice": by_f.model,
    "Bootstrap choice": by_bootstrap.model,
}
if by_bootstrap.precip_lags or by_bootstrap.model.input_lags:
    models["Linear, same inputs"] = clone(by_bootstrap.model).set_params(
        regressor=LinearRegression()
    )
result = hl.compare(models, data, split=split)

# %%
show.comparison(result)
rivals = [name for name in models if name != "Bootstrap choice"]
show.verdict(
    result,
    "Bootstrap choice",
    rivals[::-1],
    f"The F test chooses {prose.network(by_f)}.",
    f"The bootstrap chooses {prose.network(by_bootstrap)}.",
)
