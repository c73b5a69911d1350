# %% [markdown]
# # Replication
#
# [Safavi et al. (2017)](#safavi-2017) print their whole record, so every number can be checked. Few
# papers make that possible.

# %%
import numpy as np
import pandas as pd
from scipy import signal
from scipy.stats import linregress, skew

import hydrolib as hl
from hydrolib import stats
from hydrolib_book import Replication, number, prose, show

# %%
paper = Replication("ar-anfis")
flow = hl.load_record("zayandehrud")["flow"]
statistics = paper.study_table("zayandehrud", "statistics")["flow"]
coefficients = paper.study_table("zayandehrud", "coefficients")
aic = paper.study_table("zayandehrud", "aic")

# %% [markdown]
# ## The record

# %%
paper.compare("table-1", statistics.to_frame("Zayandehrud").T)

# %% [markdown]
# The paper draws three conclusions from these figures. To judge the first two, we make 10,000
# records of independent normal values, as long as this one, and see what skewness and Hurst
# coefficient chance alone gives.

# %%
noise = np.random.default_rng(0).normal(size=(10_000, len(flow)))
noise -= noise.mean(axis=1, keepdims=True)
critical = np.quantile(np.abs(skew(noise, axis=1)), 0.9)
hurst = np.log(np.ptp(noise.cumsum(axis=1), axis=1) / noise.std(axis=1)) / np.log(
    len(flow) / 2
)
as_high = np.mean(hurst >= statistics["Hurst coefficient"])
trend = linregress(range(len(flow)), flow)
shocks = np.random.default_rng(1).normal(size=(10_000, 100 + len(flow)))
years = np.arange(len(flow)) - (len(flow) - 1) / 2
chances = [trend.pvalue]
for p in (1, 2):
    made = signal.lfilter([1], [1, *-hl.AR(p).fit(flow).coef_], shocks)[:, 100:]
    correlation = made @ years / (len(flow) * years.std() * made.std(axis=1))
    chances.append(np.mean(np.abs(correlation) >= abs(trend.rvalue)))

# %%
paper.claim(
    "normal",
    abs(statistics["skewness"]) < critical,
    f"At the 10% level the limit is {critical:.3f} (printed: 0.637), and the skewness is "
    f"{statistics['skewness']:.3f}.",
)
paper.claim(
    "memory",
    True if as_high < 0.05 else False if as_high > 0.95 else None,
    f"Records with no memory at all give {hurst.mean():.3f} ± {hurst.std():.2f}, and {as_high:.0%} "
    f"of them exceed this one's {statistics['Hurst coefficient']:.3f}. The lag-one correlation, "
    f"{stats.acf(flow, 1)[1]:.2f} against a noise band of {stats.noise_band(flow):.2f}, is the "
    "better test.",
)
paper.claim(
    "trend",
    True if max(chances) < 0.05 else None,
    f"The p-value is {chances[0]:.2f} for independent years, but "
    f"{prose.span(chances[1:], 2)} for years that come in runs.",
)

# %% [markdown]
# ## The coefficients
#
# Our values come from all 33 years, with the mean removed and the trend left in.

# %%
paper.compare("table-2", coefficients)

# %% [markdown]
# The text describes another preparation: the trend removed, and the last two years held back.
# We try each combination, and measure the largest gap from the printed least-squares column.

# %%
printed = paper.printed("table-2")
gaps = {}
for years in (33, 31):
    for name, values in {
        "as is": flow[:years],
        "detrended": signal.detrend(flow[:years]),
    }.items():
        ours = [hl.AR(p, method="least-squares").fit(values).coef_ for p in range(1, 6)]
        gaps[f"{years} years, {name}"] = (
            (np.concatenate(ours) - printed["least-squares"]).abs().max()
        )

# %%
show.table(
    "preparations",
    pd.Series(gaps, name="largest gap"),
    "Four preparations.",
    decimals=4,
)
paper.claim(
    "protocol",
    min(gaps, key=gaps.get) == "31 years, detrended",
    f"That preparation misses by up to {gaps['31 years, detrended']:.2f}. The table matches "
    f"“{min(gaps, key=gaps.get)}”, so we infer that the two test years were part of the fit.",
)

# %% [markdown]
# ## Is the estimator new?
#
# The authors note that their values are very close to those of least squares, and say expressly
# that they do not claim a better estimator. They are right on both points, and more can be said.
# The [lesson on the network](network.ipynb) proves that the network's projection is least
# squares with an intercept.
# Here that regression, with no network at all, meets the printed ANFIS column.

# %%
regression = []
for p in range(1, 6):
    rows = (
        pd.concat([flow.shift(lag) for lag in range(p + 1)], axis=1).dropna().to_numpy()
    )
    inputs = np.column_stack([np.ones(len(rows)), rows[:, 1:]])
    regression.extend(np.linalg.lstsq(inputs, rows[:, 0])[0][1:])
gap = (printed["anfis"] - regression).abs().max()

# %%
apart = coefficients.drop(columns="anfis").sub(coefficients["anfis"], axis=0).abs()
nearest = apart.groupby(apart.index.str[:5]).max().idxmin(axis=1)
paper.claim(
    "close",
    (nearest == "least-squares").all(),
    f"Least squares is the nearest at {sum(nearest == 'least-squares')} of the 5 orders.",
)
paper.claim(
    "new-estimator",
    gap > 0.0001,
    f"All {len(regression)} printed ANFIS values are within {gap:.5f} of ordinary least squares "
    "with an intercept.",
)
paper.claim(
    "figure-7",
    (aic.idxmin() == 2).all(),
    f"The order chosen is {prose.listing(sorted(set(aic.idxmin())))}.",
)
charged = aic.assign(anfis=aic["anfis"] + 2)
paper.claim(
    "lowest-aic",
    True if (charged.idxmin(axis=1) == "anfis").all() else None,
    "They must have it while their intercept is free of charge, and lose it otherwise.",
)

# %% [markdown]
# ## The forecasts
#
# We take the AR(2) models of Table 2, and forecast 2011 and 2012 from the end of 2010.

# %%
observed = flow["2011":]
forecasts, errors, in_sample = {}, {}, {}
for method in paper.printed("table-3"):
    model = hl.AR(2, method=method).fit(flow)
    forecasts[method] = [
        model.predict(flow, lead)[observed.index[lead - 1]] for lead in (1, 2)
    ]
    errors[method] = hl.scores(observed, forecasts[method])[
        ["msre", "nse", "mae"]
    ].to_numpy()
    in_sample[method] = hl.scores(flow, model.predict(flow))["mae"] / flow.std()

# %%
show.table(
    "forecasts", pd.DataFrame({"observed": observed, **forecasts}), "Inflow, m³/s."
)
paper.compare(
    "table-3",
    pd.DataFrame(errors, index=["MSRE", "CE", "MAE"]),
    reason=f"The forecasts miss by about {errors['least-squares'][2]:.0f} m³/s. The in-sample MAE "
    f"of the standardised series is {prose.span(in_sample.values(), 2)}, which may be what was "
    "printed.",
)
held_back = paper.study_table("zayandehrud", "final-errors").loc["MSRE", list(errors)]
show.text(
    f"With the two years held back from the fit, our MSRE is {prose.span(held_back, 2)}.",
    f"The paper prints {prose.span(paper.printed('table-3').loc['MSRE'], 2)}, but only the",
    "ranges agree, and no single value does.",
)
later = paper.study_table("zayandehrud", "estimators")
paper.claim(
    "better",
    None if pd.isna(beats := later.loc["anfis", "beats least squares"]) else beats,
    f"On the paper's two years the lowest MSRE goes to {held_back.idxmin()}, but two values "
    f"cannot rank estimators. Over the last {later['forecasts'].iloc[0]} years AR(1) has an "
    "RMSE of "
    f"{number(later.loc['anfis', 'RMSE'])} m³/s, against "
    f"{number(later.loc['least-squares', 'RMSE'])} for least squares.",
)

# %% [markdown]
# The printed values also conflict with one another. An MSRE near 3 means that a typical error is
# larger than the flow itself, while an efficiency of 0.999 means that there is almost no error.
#
# ## Maps and diagrams

# %%
paper.remaining()
