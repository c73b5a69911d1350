# %% [markdown]
# # Blending ARIMA and ANFIS
#
# This study blends a linear and a neuro-fuzzy forecast, as [Goyo (2021)](#goyo-2021) proposes:
# p × ARIMA + (1 − p) × (a × ANFIS + b). It scores the blend on unseen values, beside its parts, a
# neural network, an additive hybrid and two baselines.

# %%
import warnings
from copy import copy
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeInt, PositiveInt
from sklearn.base import clone
from sklearn.compose import TransformedTargetRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import coarsen, number, open_record, prose, require_values, show

show.opening()

# %% tags=["parameters"]
# A file, or the name of one of the book's records
record: str = "flat-brook-monthly"
# The step to model; auto turns a finer record into months
step: Literal["auto", "as-given", "daily", "monthly", "annual"] = "auto"
# The first date of the test period, or the share of the record to fit on
split: str | int | float = 0.7
# The last date to use; by default the record's last
end: str | None = None
# The ARIMA order, such as 2,1,2; auto is 1,d,1 with d from a unit-root test
order: (
    Annotated[list[NonNegativeInt], Field(min_length=3, max_length=3)] | Literal["auto"]
) = "auto"
# A fixed weight of ARIMA to score beside the estimated one
p: Annotated[float, Field(ge=0, le=1)] | None = None
# The networks read this many lags
n_lags: PositiveInt = 3
# Whether the parts work on deseasonalised logarithms; by default, if the record has seasons
deseasonalise: bool | None = None
# The period of the seasonal ARIMA, in steps; by default 12 for months, and otherwise none
season: Annotated[int, Field(ge=2)] | None = None
# Simulated series for each degree of nonlinearity; 0 skips that section
simulations: NonNegativeInt = 8

# %% [markdown]
# ## The record

# %%
given = open_record(record)
data = require_values(coarsen(given, step=step), 30)
training, test = hl.split_record(data, split, end=end)

# %%
seasonal = stats.has_seasons(training["flow"][: len(training) // 2])
deseasonalise = seasonal if deseasonalise is None else deseasonalise
log = "log" if training["flow"].min() >= 0 else None


def suited(model: hl.Forecaster) -> hl.Transformed:
    return hl.Transformed(
        model, transform=log if deseasonalise else None, deseasonalise=deseasonalise
    )


if order == "auto":
    scaled = suited(hl.Persistence()).fit(training).model_.record_["flow"]
    order = [1, stats.choose_differences(stats.unit_root_tests(scaled, 1)), 1]
if season is None and seasonal and stats.steps_per_year(data.index) == 12:
    season = 12
show.record(given)
show.changes(given, data)
if deseasonalise:
    show.note(
        "The models work on a deseasonalised series, and are blended on that scale. Blending in "
        "the record's units would also correct the bias of a logarithm, and get the credit "
        "for it."
    )
show.text(
    f"Everything is fitted on {prose.period(training)}, and tested on",
    f"{prose.period(test)}. The linear part is ARIMA{tuple(order)}.",
    "It differences the series, so the guarded ANFIS works on differences too."
    * (order[1] > 0),
    "" if season else "There is no season to model, and so no seasonal ARIMA.",
)
# The baseline network has a fixed budget of iterations, which also limits its overfitting.
warnings.filterwarnings("ignore", category=ConvergenceWarning)
perceptron = MLPRegressor(
    hidden_layer_sizes=(8,), activation="tanh", solver="lbfgs", alpha=1.0, max_iter=300
)
perceptron = make_pipeline(StandardScaler(), perceptron)
perceptron = TransformedTargetRegressor(perceptron, transformer=StandardScaler())

# %% [markdown]
# ## The models
#
# "ANFIS", "Network" and "Blend" are the paper's: plain networks on the last values. The guarded
# forms are ours. Their ANFIS has a ridge, and so does that of the additive hybrid.

# %%
lags = range(1, n_lags + 1)
anfis = hl.ANFIS(membership="gaussian", epochs=30)
plain = hl.Lagged(clone(anfis).set_params(ridge=0), flow_lags=lags)
guarded = hl.Lagged(anfis, flow_lags=lags, difference=order[1] > 0)
arima = hl.ARIMA(order, method="exact")
models = {
    "ARIMA": arima,
    "ANFIS": plain,
    "Network": hl.Lagged(perceptron, flow_lags=lags),
    "Blend": hl.PConvex(arima, plain),
    "ANFIS, guarded": guarded,
    "Blend, guarded": hl.PConvex(arima, guarded),
    "Additive": hl.ResidualHybrid(arima, hl.Lagged(anfis, flow_lags=lags)),
}
models = {name: suited(model).fit(training) for name, model in models.items()}
blend, scale = models["Blend"].model_, models["Blend"].scale_

# %%
if season:
    small = (0, 1, 1) if order[1] else (1, 0, 0)
    airline_model = hl.ARIMA(small, method="exact", seasonal_order=(0, 1, 1, season))
    models["Seasonal ARIMA"] = hl.Transformed(airline_model, transform=log).fit(
        training
    )
if p is not None:
    models[f"Blend, p = {p}"] = copy(models["Blend"])
    models[f"Blend, p = {p}"].model_ = blend.with_p(p)
result = hl.compare(models, data.loc[:end], split=test.index[0], refit=False)
forecasts, scaled = result.forecasts, data.assign(flow=scale.forward(data["flow"]))
parts = blend.parts(scaled).assign(observed=scaled["flow"]).reindex(test.index)


def blended(weight: float, table: pd.DataFrame) -> pd.Series:
    return weight * table["linear"] + (1 - weight) * table["rescaled"]


weights = pd.Series({"p": blend.p_, "a": blend.a_, "b": blend.b_}, name="estimate")
show.table(
    "weights",
    weights,
    "From rolling forecasts within the training period.",
    shows=f"that ARIMA gets {blend.p_:.0%} of the weight, and that the ANFIS is "
    f"{'not ' * (blend.a_ == 1)}rescaled.",
)
errors = result.scores[["mse", "mae", "mape"]].rename(columns=str.upper)
show.table(
    "errors",
    errors,
    "The paper's three measures, one step ahead and out of sample. MAPE is in percent. "
    + prose.errors_in(data),
    shows=f"the lowest MSE for: {errors['MSE'].idxmin()}.",
)
better = errors["MSE"][["ARIMA", "ANFIS"]].idxmin()
excess = errors["MSE"]["Blend"] / errors["MSE"][better] - 1
gain = f"The blend's MSE is {1 + excess:.1%} of that of its better part, {better}."
show.text(
    gain,
    "That is over 10% worse: the trial forecasts were a poor guide."
    * bool(excess > 0.1),
)

# %% [markdown]
# ## Error against p
#
# The estimate is the lowest point of the training curve. The test curve is hindsight: its lowest
# point could not have been known.

# %%
trials = blend.rolling().assign(rescaled=lambda t: blend.a_ * t["nonlinear"] + blend.b_)
tables = {
    "training trials": trials,
    "test": parts.dropna(),
}
curves = pd.DataFrame(
    {
        name: {
            w: ((blended(w, t) - t["observed"]) ** 2).mean() for w in np.arange(21) / 20
        }
        for name, t in tables.items()
    }
).rename_axis("p")
show.table(
    "error-by-p",
    curves.iloc[::5],
    "MSE on the model's scale, by the weight of ARIMA.",
    shows="that in the training trials ANFIS alone has "
    f"{number(curves.iloc[0, 0] / curves.iloc[-1, 0])} times the MSE of ARIMA alone.",
)
ax = plots.panels(height=2.8)
for dashes, name in zip(("-", "--"), curves, strict=True):
    ax.plot(curves[name] / curves[name].min(), dashes, label=name.capitalize())
ax.axvline(blend.p_, color="#222222", lw=0.8, ls=":", label="Estimated p")
ax.set(
    xlabel="p (0 is ANFIS alone, 1 is ARIMA alone)", ylabel="MSE relative to its lowest"
)
plots.legend_above(ax)
show.figure(
    "error-by-p",
    ax,
    "Error against p.",
    alt="Two parabolas of relative error against p.",
    shows=f"that hindsight would have chosen p = {curves['test'].idxmin():.2f}, where we estimated "
    f"{blend.p_:.2f}.",
)
misses = forecasts.drop(columns="observed").sub(forecasts["observed"], axis=0)
show.text(
    "The two parts' test errors have a correlation of "
    f"{number(misses['ARIMA'].corr(misses['ANFIS']))}.",
    "The nearer that is to 1, the less a blend can gain.",
)

# %% [markdown]
# ## Does the best p follow the linearity?
#
# The paper leaves this open. We simulate Z(t) = (1 − λ) × 0.7 Z(t−1) + λ × 2 sin(1.5 Z(t−1)) +
# noise, which is linear at λ = 0, and blend an AR model with the guarded ANFIS. The record plays no
# part.


# %%
def best_p(rng: np.random.Generator, bend: float) -> dict[str, float]:
    z = stats.simulate(
        lambda x, _: (1 - bend) * 0.7 * x + bend * 2 * np.sin(1.5 * x), 300, rng
    )
    model = hl.PConvex(hl.AR(3), hl.Lagged(anfis, flow_lags=[1, 2, 3]), p="auto")
    return {"λ": bend, "p": model.fit(z).p_}


bends = (0, 0.25, 0.5, 0.75, 1)
runs = [
    stats.replicate(best_p, simulations, seed=i, jobs=1, bend=b)
    for i, b in enumerate(bends)
]

# %%
if simulations:
    runs = pd.concat(runs)
    by_bend = runs.groupby("λ")["p"].agg(["mean", "min", "max"])
    show.table(
        "linearity",
        by_bend,
        f"The estimated p, in {simulations} series each.",
        decimals=2,
        shows=f"a mean p of {by_bend['mean'].iloc[0]:.2f} on linear series, and "
        f"{by_bend['mean'].iloc[-1]:.2f} on the most nonlinear.",
    )
    ax = plots.panels(height=2.8)
    ax.plot(runs["λ"], runs["p"], "o", alpha=0.35, label="One series")
    ax.plot(by_bend["mean"], "s-", label="Mean")
    ax.set(xlabel="Nonlinearity λ", ylabel="Estimated p", xticks=bends)
    plots.legend_above(ax)
    show.figure(
        "linearity",
        ax,
        "p against nonlinearity.",
        alt="A scatter of p against lambda.",
        shows=f"a rank correlation of {number(runs.corr('spearman').iloc[0, 1])} between p and the "
        "nonlinearity.",
    )
else:
    show.text("Skipped in this run. Set the parameter simulations to run it.")

# %% [markdown]
# ## Is any gain more than chance?
#
# The [Diebold-Mariano test](#term-diebold-mariano) asks whether two forecasts have the same mean
# squared error. A p-value under 0.05 says that they do not.

# %%
tests = pd.DataFrame(
    {rival: result.test("Blend", rival) for rival in models if rival != "Blend"}
).T
show.comparison(result)
show.table(
    "diebold-mariano",
    tests.rename_axis("blend against"),
    "Diebold-Mariano tests. A negative statistic favours the blend.",
    decimals=3,
    shows=f"that the blend is better than {((tests['p'] < 0.05) & (tests['statistic'] < 0)).sum()} "
    f"of its {len(tests)} rivals by more than chance, and worse than "
    f"{((tests['p'] < 0.05) & (tests['statistic'] > 0)).sum()}.",
)
show.verdict(
    result,
    "Blend",
    ["ARIMA", "Network", "Persistence"],
    f"The blend gives ARIMA a weight of {blend.p_:.2f}. {gain}",
)
