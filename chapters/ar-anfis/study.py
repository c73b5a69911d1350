# %% [markdown]
# # Autoregression by five estimators
#
# This study describes a record, fits autoregressive (AR) models by four classical estimators and
# by a neuro-fuzzy network (ANFIS), and chooses an order. It then tests the forecasts on values
# that the models have not seen. The analysis follows [Safavi et al. (2017)](#safavi-2017).

# %%
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import NonNegativeInt, PositiveInt
from sklearn.base import clone

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import coarsen, number, open_record, prose, require_values, show

show.opening()

# %% tags=["parameters"]
# A file, or the name of one of the book's records
record: str = "zayandehrud"
# The step to model; auto turns a finer record into months
step: Literal["auto", "as-given", "daily", "monthly", "annual"] = "auto"
# The highest AR order; by default up to 5, as the record's length allows
max_order: PositiveInt | None = None
# Training epochs of the network
epochs: NonNegativeInt = 30
# The first date of the test period, or the share of the record to fit on
split: str | int | float = 0.7
# How many final values to forecast from one origin
horizon: PositiveInt = 2

# %% [markdown]
# ## The record
#
# The skewness is zero for a symmetric distribution. The [Hurst coefficient](#term-hurst) is high
# where wet and dry values come in long runs.

# %%
given = open_record(record)
data = require_values(coarsen(given, step=step), 15)
training = hl.split_record(data, split)[0]

# AR assumes one mean and one variance, which a seasonal, skewed series does not have.
seasonal = stats.has_seasons(training["flow"])
transform = "log" if seasonal and training["flow"].min() >= 0 else None
orders = range(1, 1 + (max_order or min(5, max(1, training["flow"].count() // 4))))


def ar(order: int, method: str) -> hl.Transformed:
    model = hl.AR(order, method=method, epochs=epochs)
    return hl.Transformed(model, transform=transform, deseasonalise=seasonal)


# %%
show.record(given)
show.changes(given, data)
unit = prose.step(data)
scale = ar(1, "burg").fit(data).scale_
series = scale.forward(data["flow"])
statistics = stats.describe(data["flow"]).to_frame("flow")
if seasonal:
    statistics["as modelled"] = stats.describe(series)
    show.note(
        f"A seasonal record does not suit AR, so it is deseasonalised (scale: {scale}).",
        "Forecasts and their errors are in the record's own units.",
    )
show.table(
    "statistics",
    statistics,
    f"The whole record, with one step for each {unit}.",
    shows=f"a skewness of {number(statistics.loc['skewness', 'flow'], 2)} for the flow. Normal "
    f"values stay within about ±{2 * (6 / series.count()) ** 0.5:.2f}.",
)
modelled, rng = statistics.iloc[:, -1], np.random.default_rng(0)
shuffles = (pd.Series(rng.permutation(series.dropna())) for _ in range(200))
by_chance = [stats.describe(shuffled)["Hurst coefficient"] for shuffled in shuffles]
show.text(
    f"The modelled series {'falls' if modelled['trend per step'] < 0 else 'rises'} over time,",
    "and the trend is"
    if modelled["p-value of the trend"] < 0.05
    else "but the trend is not",
    "significant at 5%, by a test that ignores persistence. It is left in the series.",
    f"Its Hurst coefficient is {modelled['Hurst coefficient']:.2f}. Independent values, in a "
    "record",
    f"of this length, give {prose.span(np.quantile(by_chance, [0.025, 0.975]), 2)}; only a value",
    "above that range points to long wet and dry spells.",
)
axes = plots.panels(1, 2, sharey=True)
lags = min(20, len(series) // 3)
plots.correlogram(
    stats.acf(series, lags), stats.noise_band(series), title="ACF", ax=axes[0]
)
plots.correlogram(
    stats.pacf(series, lags), stats.noise_band(series), title="PACF", ax=axes[1]
)
show.figure(
    "correlograms",
    axes,
    "Autocorrelation and partial autocorrelation. White noise stays in the band 95% of the time.",
    alt="Two bar charts of correlation against lag.",
    shows=prose.memory(series, lags),
)

# %% [markdown]
# ## Coefficients and order (in-sample)
#
# The [AIC](#term-aic) is the misfit plus a charge for each coefficient. These fits use the whole
# record. They describe it, and are no evidence of forecast skill.

# %%
fits = {
    (p, method): ar(p, method).fit(data).model_
    for p in orders
    for method in hl.AR.METHODS
}
coefficients = pd.DataFrame(
    {
        method: np.concatenate([fits[p, method].coef_ for p in orders])
        for method in hl.AR.METHODS
    },
    index=[f"AR({p}) Φ{lag}" for p in orders for lag in range(1, p + 1)],
)
aic = pd.DataFrame(
    {method: [fits[p, method].aic_ for p in orders] for method in hl.AR.METHODS},
    index=pd.Index(orders, name="order"),
)

# %%
widest = (coefficients.max(axis=1) - coefficients.min(axis=1)).max()
show.table(
    "coefficients",
    coefficients,
    "Coefficients by five estimators.",
    decimals=4,
    shows=f"estimates that differ by at most {number(widest)}. The sampling error of a coefficient "
    f"from {series.count():,} values is roughly {number(series.count() ** -0.5)}.",
)
show.table(
    "aic",
    aic,
    "AIC by order and estimator. Lower is better.",
    decimals=2,
    shows=" ".join(
        f"{'the' if k == 0 else 'It shows the'} lowest AIC at order {p} for "
        f"{prose.listing(m.index)}."
        for k, (p, m) in enumerate(aic.idxmin().groupby(aic.idxmin()))
    ),
)
ax = plots.panels()
for marker, method in zip(plots.MARKERS, hl.AR.METHODS, strict=False):
    ax.plot(aic[method], marker=marker, label=method)
ax.set(xlabel="Order", ylabel="AIC", xticks=orders)
ax.legend()
show.figure(
    "aic",
    ax,
    "AIC by order (in-sample).",
    alt="AIC against order, for five estimators.",
    shows=f"that the order moves the AIC by up to {number(np.ptp(aic, axis=0).max())}, and the "
    f"estimator by up to {number(np.ptp(aic, axis=1).max())}.",
)

# %% [markdown]
# ## What the network's coefficients are
#
# The ANFIS column above is the straight line that best fits the network's outputs. In theory it
# equals least squares with an intercept. The network's own slopes, weighted by firing strength,
# change at every step.

# %%
z = (series - series.mean()) / series.std()
rows = {}
for p in orders:
    known = pd.DataFrame({k: z.shift(k) for k in range(1, p + 1)})
    known = known.assign(intercept=1.0, target=z).dropna()
    least_squares = np.linalg.lstsq(known.drop(columns="target"), known["target"])[0][
        :p
    ]
    fit = fits[p, "anfis"]
    rows[f"AR({p})"] = {
        "rows": len(known),
        "linear parameters": fit.network_.n_consequent_parameters_,
        "projected Φ1": fit.coef_[0],
        "gap from least squares": np.abs(fit.coef_ - least_squares).max(),
        "mean of the changing Φ1": fit.local_coef_["Φ1"].mean(),
    }
identity = pd.DataFrame.from_dict(rows, orient="index")

# %%
show.table(
    "identity",
    identity,
    "The network beside least squares with an intercept (in-sample).",
    shows=f"a gap of at most {number(identity['gap from least squares'].max())} between the "
    "projection and least squares.",
)
ax = plots.panels()
ax.plot(
    fits[1, "anfis"].local_coef_["Φ1"].reindex(data.index),
    ".",
    label="Slopes, weighted",
)
ax.axhline(fits[1, "anfis"].coef_[0], color="#222222", ls="--", label="Projection")
ax.set_ylabel("Φ1 of AR(1)")
ax.legend()
show.figure(
    "local-coefficients",
    ax,
    "The coefficient that the one-lag network applies at each step.",
    alt="Points scattered over time, and a horizontal line at the projected coefficient.",
    shows=f"a slope that runs from {prose.span(fits[1, 'anfis'].local_coef_['Φ1'])}, where the "
    f"projection has the one value {number(fits[1, 'anfis'].coef_[0])}.",
)

# %% [markdown]
# ## The last values, from one origin
#
# The paper's test: hold back the final values, choose the order and fit on the rest, and
# forecast them all from one origin. So few values make the scores erratic, above all the
# efficiency (CE), which divides by their own small variance.

# %%
unbroken = (
    data["flow"].notna().rolling(max(orders) + horizon).sum() == max(orders) + horizon
)
if not unbroken.any():
    raise hl.InputError(
        "No stretch without gaps is long enough. Lower max_order or horizon."
    )
usable = data.loc[: unbroken[unbroken].index[-1]]
earlier, held_back = usable[:-horizon], usable["flow"][-horizon:]

order = min(orders, key=lambda p: ar(p, "burg").fit(earlier).model_.aic_)
final = pd.DataFrame(
    {m: ar(order, m).fit(earlier).forecast(horizon)["forecast"] for m in hl.AR.METHODS}
)
errors = final.apply(
    lambda forecast: hl.scores(held_back, forecast)[["msre", "nse", "mae"]]
)

# %%
final.insert(0, "observed", held_back)
show.table(
    "final-forecasts",
    final,
    f"AR({order}), fitted on {prose.period(earlier)}.",
    shows=f"forecasts of {prose.span(final.iloc[:, 1:].stack())}, where the river had "
    f"{prose.span(held_back)}.",
)
show.table(
    "final-errors",
    errors.set_axis(["MSRE", "CE", "MAE"]),
    f"Mean squared relative error, efficiency and mean absolute error. {prose.errors_in(data)}",
    shows=f"a mean absolute error of {prose.span(errors.loc['mae'])}, by estimator.",
)

# %% [markdown]
# ## A fair test
#
# Now the scale, the order and the coefficients all come from the training period alone. Every
# later value is forecast one step ahead. First come the five estimators, which is the paper's
# comparison. Then we go beyond the paper, and let the network itself forecast, with all its bends
# and on at most two lags. It enters twice: plain, and guarded by a ridge that pulls its rules
# toward one straight line.

# %%
order = min(orders, key=lambda p: ar(p, "burg").fit(training).model_.aic_)
linear = ar(order, "burg")
by_method = hl.compare({m: ar(order, m) for m in hl.AR.METHODS}, data, split=split)
models = {"Climatology": hl.Climatology(), f"AR({order})": linear}
for name, ridge in {"Plain ANFIS": 0, "Guarded ANFIS": "auto"}.items():
    network = hl.ANFIS(3, epochs=epochs, ridge=ridge)
    lagged = hl.Lagged(network, flow_lags=range(1, min(order, 2) + 1))
    models[name] = clone(linear).set_params(model=lagged)
result = hl.compare(models, data, split=split)

# %%
estimators = by_method.scores[["rmse", "n"]][1:].set_axis(["RMSE", "forecasts"], axis=1)
estimators["beats least squares"] = [
    by_method.beats(m, "least-squares") for m in hl.AR.METHODS
]
show.table(
    "estimators",
    estimators,
    f"AR({order}) by each estimator, out of sample. A dash marks a gap that is within chance.",
    shows="the paper's comparison. "
    + prose.versus(by_method, "anfis", "least-squares").replace("anfis", "AR by ANFIS"),
)
show.comparison(result)
show.text(
    *(
        prose.versus(result, name, f"AR({order})")
        for name in ("Plain ANFIS", "Guarded ANFIS")
    )
)
show.verdict(
    result,
    f"AR({order})",
    ["Climatology", "Persistence"],
    f"The training period calls for AR({order}). The five estimators' coefficients differ by at "
    f"most {number(widest)}, and their forecasts have an RMSE of "
    f"{prose.span(estimators['RMSE'])}.",
)
