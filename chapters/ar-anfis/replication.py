# %% [markdown]
# # A fuzzy network that leads back to least squares

# %% tags=["plumbing"]
import numpy as np
import pandas as pd
from scipy import signal
from scipy.stats import linregress, skew

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import Replication, Samples, prose, show

paper, samples = Replication("ar-anfis", essay=True), Samples()
flow = hl.load_record("zayandehrud")["flow"]
coefficients = paper.study_table("zayandehrud", "coefficients")
printed = paper.printed("table-2")
paper.compare("table-2", coefficients)
assert paper.verdicts["table-2"]["verdict"] == "reproduced", (
    "the text says that the coefficients come out"
)

regression = []
for p in range(1, 6):
    rows = pd.concat([flow.shift(lag) for lag in range(p + 1)], axis=1).dropna()
    inputs = np.column_stack([np.ones(len(rows)), rows.iloc[:, 1:]])
    regression.extend(np.linalg.lstsq(inputs, rows.iloc[:, 0])[0][1:])
gap = (printed["anfis"] - regression).abs().max()
assert gap < 0.00005, "the text says that they agree to all four decimals"
paper.claim(
    "new-estimator",
    gap > 0.0001,
    f"All {len(regression)} printed values equal least squares with an intercept, to four "
    "decimals.",
)

# %% [markdown] tags=["summary"]
# Safavi and colleagues proposed a neuro-fuzzy network (ANFIS) as a new way to estimate the
# coefficients of an autoregressive model. We get their values, but the estimator is not new: it
# equals ordinary least squares with an intercept. The reason is that the network's training ends
# with a least-squares step, so the straight line through its outputs is the line through the
# data. On {{ len(samples.places) }} other rivers it has no clear lead over the classical
# estimators, and the paper's nearly perfect forecast score does not come out.

# %% [markdown]
# ## What the authors set out to do
#
# An [autoregressive (AR) model](method.ipynb) forecasts a flow as a weighted sum of earlier flows,
# its [lags](#term-lag). The weights are its coefficients. An [ANFIS](#term-anfis) is a blend of
# several straight lines, and is mostly used as a black box. [Safavi et al. (2017)](#safavi-2017)
# wanted to open the box, and read AR coefficients from a trained network.
#
# They tried this on {{ len(flow) }} years of inflow to the Zayandehrud dam in Iran, beside four
# classical estimators. They found similar coefficients, a slightly closer fit and slightly better
# forecasts. Their claim is modest: a new estimator, with slightly better results on one river. They
# also print their whole record, which few papers do. Thanks to that, we can recompute all
# {{ printed.size }} of their coefficients, and all agree, apart from one lost minus sign.
#
# ## The new estimator is an old one
#
# The authors notice that their values are nearest to those of least squares. The link is
# even closer. The paper's least squares has no intercept, so its line must pass
# through the record's mean. Give it an intercept, and it returns all {{ len(regression) }} printed
# ANFIS values to the last decimal. No network is needed (@table:intercept).

# %% tags=["plumbing"]
apart = coefficients.drop(columns="anfis").sub(coefficients["anfis"], axis=0).abs()
order_of_row = apart.index.str.split().str[0]
nearest = apart.groupby(order_of_row).max().idxmin(axis=1) == "least-squares"
assert nearest.all(), "the text says that least squares is the nearest"
paper.claim(
    "close",
    nearest.all(),
    f"Of the four classical estimators, it is the nearest at all {len(nearest)} orders.",
)
beside = {
    "least squares, printed": printed["least-squares"],
    "ANFIS, printed": printed["anfis"],
    "least squares with an intercept": regression,
}
show.table(
    "intercept",
    pd.DataFrame(beside)[:6],
    "The last two columns are the same. This also holds for four and five lags.",
    decimals=4,
)
paper.show_study_figure(
    "zayandehrud",
    "projection",
    "The network bends to follow the Zayandehrud's years. The line through its outputs, the "
    "projection, still lies on the line through the observations.",
    alt="A scatter of each year against the last, and two straight lines that coincide.",
)

# %% [markdown]
# Why must this be so? A network is a curve, and an AR model is a straight line. To get from one to
# the other, we fit a line to the network's outputs (@figure:zayandehrud-projection). The last step
# of training fits the network's straight lines by least squares. After that step, the errors have
# a mean of
# zero and no correlation with any lag. A line through such errors is flat, at zero. The
# observations are the outputs plus the errors, so both give the same line. All that the network
# learned about bends is lost on the way. This holds for any river and any length of training, as
# the [lesson on the network](network.ipynb) proves.
#
# We infer that the authors took this step or one like it, since it gives their numbers. Their
# equations 14 and 16, read literally, give another coefficient in every year. The paper does not
# say how these became one.
#
# The intercept can also explain the closer fit. The paper compares fits by an [AIC](#term-aic) that
# charges for each lag, but not for the intercept. Least squares with a free intercept has the
# smallest error of any line, so it cannot lose. Charge for the intercept, and ANFIS goes from first
# to last at every order.
#
# ## The forecasts of 2011 and 2012
#
# The AIC picks two lags, and the authors use them to forecast their last two years. They report an
# efficiency ([NSE](#term-nse)) of {{ paper.printed("table-3")["anfis"]["CE"] }}, where 1 is
# perfect. We cannot obtain that. These were the two driest years of the record, and an AR model
# expects a return to the mean (@figure:forecasts).

# %% tags=["plumbing"]
aic = paper.study_table("zayandehrud", "aic")
charged = aic.assign(anfis=aic["anfis"] + 2)
assert (aic.idxmin() == 2).all(), "the text says that the AIC picks two lags"
assert (aic.idxmin(axis=1) == "anfis").all(), "the text says that ANFIS is first"
assert (charged.idxmax(axis=1) == "anfis").all(), "the text says that it is then last"
paper.claim(
    "figure-7",
    (aic.idxmin() == 2).all(),
    f"It does so for every estimator, though by only {prose.span(aic.loc[1] - aic.loc[2], 1)} "
    "over one lag.",
)
paper.claim(
    "lowest-aic",
    True if (charged.idxmin(axis=1) == "anfis").all() else None,
    "It turns on the intercept: they are lowest if it is free, and highest if it is charged for.",
)

# Each way of preparing the record: the years to fit on, and the trend to remove.
observed, years = flow[-2:], np.arange(len(flow))
preparations = {}
for n in (33, 31):
    line = np.polyval(np.polyfit(years[:n], flow[:n], 1), years)
    preparations[f"{n} years"] = n, np.zeros(len(flow))
    preparations[f"{n} years, detrended"] = n, line

table_3 = paper.printed("table-3")
gaps, models, forecasts, errors = {}, {}, {}, {}
for name, (n, line) in preparations.items():
    rest = flow - line
    ours = [hl.AR(p, method="least-squares").fit(rest[:n]).coef_ for p in range(1, 6)]
    gaps[name] = (np.concatenate(ours) - printed["least-squares"]).abs().max()
    for method in table_3:
        # The network's line is the same after any number of epochs.
        model = models[name, method] = hl.AR(2, method=method, epochs=0).fit(rest[:n])
        one, two = (model.predict(rest, lead).to_numpy() + line for lead in (1, 2))
        origins = {"from 2010": [one[-2], two[-1]], "a year ahead": one[-2:]}
        for origin, values in origins.items():
            forecasts[name, origin, method] = values
            found = hl.scores(observed, list(values))[["msre", "nse", "mae"]]
            errors[name, origin, method] = found.set_axis(table_3.index)
errors = pd.DataFrame(errors).T.sort_index()
as_table_2, held_back = (errors.loc[f"{n} years", "from 2010"] for n in (33, 31))
readings = len(errors) // len(table_3.columns)
fitted = models["33 years", "anfis"]
in_sample = (flow - fitted.predict(flow)).abs().mean() / flow.std()

assert observed.max() < flow[:-2].min(), "the text says that they were the driest"
assert errors["CE"].max() < 0, "the text says that the efficiency is always negative"
assert abs(in_sample - table_3["anfis"]["MAE"]) < 0.02, "the text says that it is near"
msre_gap = (held_back["MSRE"] - table_3.loc["MSRE"]).abs()
assert msre_gap.between(0.001, 0.25).all(), "the text says that only the ranges agree"
assert list(held_back["MSRE"].sort_values().index) != list(
    table_3.loc["MSRE"].sort_values().index
), "the text says that the estimators come in another order"
assert held_back["MSRE"].idxmin() == as_table_2["MSRE"].idxmin() == "anfis", (
    "the text says that ANFIS has the lowest MSRE"
)
assert models["31 years", "anfis"].intercept_ < 0 and flow[:2].min() > flow.mean(), (
    "the text says that two wet first years lower the intercept"
)
assert gaps["33 years"] < 0.0001 < 0.05 < gaps["31 years, detrended"], (
    "the text says that only all 33 years, with their trend, give the coefficients"
)
paper.compare(
    "table-3",
    as_table_2.T,
    reason="For the MSRE, only the ranges can be made to agree.",
)
paper.claim(
    "protocol",
    min(gaps, key=gaps.get) == "31 years, detrended",
    "They come out from all 33 years with the trend left in, and not as described.",
)

ax = plots.hydrograph(flow.to_frame())
path = [flow.iloc[-3], *forecasts["33 years", "from 2010", "anfis"]]
ax.plot(flow.index[-3:], path, "s--", color="C1", markevery=[1, 2], label="Forecast")
ax.axhline(flow.mean(), color="#222222", ls=":", lw=0.8, label="Mean")
plots.legend_above(ax)
assert min(path[1:]) > 2 * observed.max(), "the caption says more than twice"
show.figure(
    "forecasts",
    ax,
    "From 2010, the paper's ANFIS coefficients forecast more than twice the water that came.",
    alt="The annual inflow falls in its last two years, while the forecast rises to the mean.",
)

# %% [markdown]
# We tried {{ readings }} readings of the test: with or without the two years in the fit, with or
# without the trend, and forecasting from 2010 or one year at a time. The efficiency is below zero
# in all of them. The paper's mean absolute error ([MAE](#term-mae)) is
# {{ table_3["anfis"]["MAE"] }}, where @figure:forecasts has {{ as_table_2["MAE"]["anfis"]:.0f }}
# m³/s. The printed value may describe the fit to the whole standardised record, for which we get
# {{ in_sample:.2f }}.
#
# The third score is the mean squared relative error (MSRE), printed as
# {{ prose.span(table_3.loc["MSRE"], 3) }}. With the two years held back, we get
# {{ prose.span(held_back["MSRE"], 3) }}. But only the ranges agree: no single value does, and the
# estimators come in another order. An MSRE near 3 means errors larger than the flow itself, so it
# cannot describe the same forecasts as a nearly perfect efficiency.
#
# With the two years held back, ANFIS has the lowest MSRE, as in the paper. Its intercept is
# negative, mainly
# because the first two years were wet and serve only as lags. So it forecasts a little less water,
# and two dry years reward that. This is no evidence of a better method.
#
# ## Does it forecast better elsewhere?

# %% tags=["plumbing"]
short, long = (
    paper.study_table(case, "estimators")
    for case in ("zayandehrud", "flat-brook-monthly")
)
short_models, long_models = (
    paper.study_table(case, "out-of-sample")
    for case in ("zayandehrud", "flat-brook-monthly")
)
assert "AR(1)" in short_models.index, "the text says that the early years pick one lag"
assert short["RMSE"].idxmin() == "anfis", "the text says that ANFIS is ahead"
assert pd.isna(short["beats least squares"]["anfis"]), "the text says within chance"
assert np.ptp(long["RMSE"]) < 0.001 * long["RMSE"].min(), "the text says under 0.1%"
assert np.ptp(long["NSE of logs"]) < 0.001, "the text says that low flows agree too"
for scores in (short_models, long_models):
    ratio = scores["RMSE"]["Guarded ANFIS"] / scores["RMSE"]["Straight line"]
    assert abs(ratio - 1) < 0.01, (
        "the text says that the network is within 1% of a line"
    )
beats = short["beats least squares"]["anfis"]
paper.claim(
    "better",
    None if pd.isna(beats) else beats,
    "They lead on the paper's two years, but over ten years their lead is within chance.",
)

# %% [markdown]
# A fairer test on the Zayandehrud holds back the last {{ short["forecasts"]["anfis"] }} years. The
# earlier years then call for AR(1), and not AR(2). Its root mean squared error is
# {{ short["RMSE"]["anfis"] }} m³/s by ANFIS and {{ short["RMSE"]["least-squares"] }} by least
# squares, a gap that is within chance ([the study](study-zayandehrud.ipynb)).
#
# The estimators differ mainly in how they treat the two ends of a record, so a long record should
# bring them together. It does. On the [monthly flows of Flat Brook](study-flat-brook-monthly.ipynb)
# in New Jersey, their errors over {{ long["forecasts"]["anfis"] }} test months are within 0.1% of
# each other. They agree as closely on low flows. Would it help to keep the network's bends? On
# both rivers, a network that is guarded against [overfitting](#term-overfitting) finds none worth
# keeping. Its error is within 1% of that of a straight line on the same lags.
#
# Last, we repeat the paper's AR(2) on the annual flows of [many rivers](../rivers/method.ipynb):
# one sample in the United States, and one from six other countries.

# %% tags=["plumbing"]
both = samples.us, samples.world
wins, over_mean = samples.wins("better-estimator"), samples.wins("efficient")
effects = [abs(found.claims["effect"]["better-estimator"]) for found in both]
test_years = [found.traits["test years"].median() for found in both]
low_flows = samples.medians("annual", "low_skill").loc["AR"]
for found in both:
    verdicts = found.readings["verdict"]
    assert found.claims["holds"]["efficient"] < 0.45, "the text says only a minority"
    assert "consistent" not in set(verdicts["better-estimator"]), (
        "the text says that ANFIS has no clear lead over any classical estimator"
    )
    assert "consistent" not in set(verdicts["efficient"]), (
        "the text says that it has no clear lead over the mean, with two lags or one"
    )
assert max(effects) < 0.01, "the text says that the median gap is under 1%"
assert low_flows.max() < 0, "the text says that AR is behind the mean on low flows"
show.figure(
    "rivers",
    samples.plot(
        ["better-estimator", "efficient"],
        ["Beats least squares", "Beats the long-term mean"],
    ),
    "AR(2) by ANFIS, one year ahead. The bars are 95% intervals. A clear lead would put a whole "
    "bar to the right of the dotted line.",
    alt="Four shares of rivers with their intervals. None lies wholly above one half.",
)
samples.show_origin()

# %% [markdown]
# ANFIS beats least squares on {{ wins[0] }} rivers in the United States, and on {{ wins[1] }}
# elsewhere (@figure:rivers). That is no clear lead, and it has none over the other three
# estimators. Its median gap to least squares is under 1% of the squared error.
#
# The larger question is whether to use AR at all. It beats the long-term mean on only
# {{ over_mean[0] }} and {{ over_mean[1] }} rivers, and a single lag has no clear lead either. Dry
# years are no easier. Scored on logarithms, which give more weight to dry years, AR by Burg's
# method is also
# behind the mean on the median river. It seems that, on most rivers, one year says little about
# the next. These tests are short, though. A typical river has {{ test_years[0] }} test years in the
# United States, and {{ test_years[1] }} elsewhere.

# %% [markdown]
# ## What to take away
#
# - For AR coefficients, use any classical estimator. If you want the ANFIS values, add an
#   intercept to least squares.
# - When a complex method nearly matches a simple one, check whether it is the simple one.
# - Two years cannot rank forecasts. Test on many, and against the long-term mean.
#
# ## Smaller points and misprints

# %% tags=["plumbing"]
statistics = paper.study_table("zayandehrud", "statistics")["flow"]
paper.compare("table-1", statistics.to_frame("Zayandehrud").T)

# Each made-up record has 100 early years that are dropped, so that its start is forgotten.
shocks = np.random.default_rng(0).normal(size=(10_000, 100 + len(flow)))
noise = signal.detrend(shocks[:, 100:], type="constant")
critical = np.quantile(np.abs(skew(noise, axis=1)), 0.9)
ranges = np.ptp(noise.cumsum(axis=1), axis=1) / noise.std(axis=1)
hurst = np.log(ranges) / np.log(len(flow) / 2)
as_high = np.mean(hurst >= statistics["Hurst coefficient"])
lag_one = stats.acf(flow, 1)[1]

trend, with_runs = linregress(years, flow), []
for p in (1, 2):
    made = signal.lfilter([1], [1, *-hl.AR(p).fit(flow).coef_], shocks)[:, 100:]
    correlation = made @ (years - years.mean()) / len(flow)
    correlation /= years.std() * made.std(axis=1)
    with_runs.append(np.mean(np.abs(correlation) >= abs(trend.rvalue)))

assert 0.4 < as_high < 0.6, "the text says that noise gives as much"
assert lag_one > stats.noise_band(flow), "the text says that the correlation is real"
assert trend.slope < 0 and trend.pvalue < 0.05 < min(with_runs), (
    "the text says that the fall is significant only for independent years"
)
paper.claim(
    "normal",
    abs(statistics["skewness"]) < critical,
    f"The skewness of {statistics['skewness']:.2f} is just inside the 10% limit of "
    f"{critical:.2f}.",
)
paper.claim(
    "memory",
    True if as_high < 0.05 else False if as_high > 0.95 else None,
    "Records of this length with no memory give as high a value about half the time.",
)
paper.claim(
    "trend",
    True if max(trend.pvalue, *with_runs) < 0.05 else None,
    "It turns on the test: the fall is significant only if the years are taken as independent.",
)
paper.remaining()

# %% [markdown]
# - **The years of the fit.** The text says that the trend was removed and two years were held
#   back. That misses the printed coefficients by up to {{ gaps["31 years, detrended"]:.2f }}. They
#   come from all the years with the trend left in, so we infer that they saw the test years.
# - **The trend.** The flow falls by {{ -trend.slope:.2f }} m³/s a year. The
#   [p-value](#term-p-value) is {{ trend.pvalue:.2f }} if years are independent, but wet and dry
#   years come in runs. Records made by AR(1) or AR(2) with no trend give
#   {{ prose.span(with_runs, 2) }}, so the fall may be chance.
# - **Memory.** The [Hurst coefficient](#term-hurst) does not show it, since {{ as_high:.0% }} of
#   random records of this length have a higher one. Better evidence is the correlation of
#   {{ lag_one:.2f }} from one year to the next.
# - **Misprints.** In the paper's Table 2, Burg's last coefficient of AR(4) lacks its minus sign.
#   Under equation 2, the standard deviation is called the variance. Section 4 once refers to
#   Figure 6 for the AIC, which is in Figure 7.
#
# ## Every published item

# %% tags=["plumbing"]
paper.show_verdicts()
