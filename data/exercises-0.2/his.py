# %% [markdown]
# # Exercises
#
# These need a record with rain. `train` is its first half, and `river` is the whole.

# %%
import numpy as np
import pandas as pd
from sklearn.linear_model import LinearRegression

import hydrolib as hl
from hydrolib import stats
from hydrolib.book import answer, open_record, require_precip

# %% tags=["parameters"]
record: str = "au-saumon"

# %%
river = open_record(record)
rain = require_precip(river)
train = river[: len(river) // 2]

# %% [markdown] tags=["exercise"]
# ## Two rules by hand
#
# A low-flow rule has a Gaussian with centre 10 and width 10, and the line `slope` × $Q$. A flood
# rule has centre 50 and the width `flood_width`, and the line `base` + $0.6\,Q$. At the flow `Q`,
# find the output, `blend`.

# %% tags=["given"]
slope = 0.9  # 0.70 to 0.95
flood_width = 20  # 12 to 30
base = 10  # 8 to 20
Q = 20  # 15 to 35

# %% tags=["solution"]
low = np.exp(-0.5 * ((Q - 10) / 10) ** 2)
flood = np.exp(-0.5 * ((Q - 50) / flood_width) ** 2)
weighted = low * slope * Q + flood * (base + 0.6 * Q)
traps = {"Divide by the sum of the firing strengths.": weighted}
answer("blend", weighted / (low + flood), traps=traps)

# %% [markdown] tags=["exercise"]
# ## Memberships by hand
#
# A cluster has its centre at (0, 0), and the variances `variance` and 1 along the two axes. Another
# is round, with its centre at (5, 0). Leave out the added 0.01. Find the membership of the point
# (`along`, 0) in the first cluster, `membership`. Which centre is the nearer?

# %% tags=["given"]
variance = 9  # 9 to 36
along = 3  # 2.60 to 3.10

# %% [markdown] tags=["solution"]
# With the variance $v$ and the point at $x$, the first cluster has
# $D^2 = \sqrt{v \times 1}\; x^2 / v$, and the round one $D^2 = (5 - x)^2$. The first is the
# smaller, so the point belongs more to the further centre.

# %% tags=["solution"]
first, second = variance**0.5 * along**2 / variance, (5 - along) ** 2
answer("membership", (1 / first) / (1 / first + 1 / second))

# %% [markdown] tags=["exercise"]
# ## How long does the rain take?
#
# In `train`, correlate the one-step change of flow with the rain 0 to 12 steps earlier. Give the
# lag with the highest correlation, `response_lag`. What does it say about the basin?

# %% tags=["solution"]
rise = train["flow"].diff()
correlations = [rise.corr(train["precip"].shift(lag)) for lag in range(13)]
answer("response_lag", int(np.argmax(correlations)))

# %% [markdown] tags=["solution"]
# A small, steep basin answers within the step. The lag also holds any offset between the clocks of
# the two gauges, such as a rain day that ends at 09:00.

# %% [markdown] tags=["exercise"]
# ## Build the clustering
#
# From `train`, make points of the square roots of the last flow and this one. Drop those with a
# gap, and standardise them. Put the points whose last flow is above its mean in one cluster, and
# the rest in another. Run ten Gustafson-Kessel iterations, and give the mean membership of the
# cluster that started high, `high_share`.

# %% tags=["solution"]
roots = np.sqrt(train["flow"].clip(lower=0))
z = pd.concat([roots.shift(), roots], axis=1).dropna().to_numpy()
z = (z - z.mean(axis=0)) / z.std(axis=0)
u = 1.0 * np.array([z[:, 0] > 0, z[:, 0] <= 0])
for _ in range(10):
    closeness = []
    for weights in u**2:
        away = z - np.average(z, axis=0, weights=weights)
        F = (weights * away.T) @ away / weights.sum() + 0.01 * np.eye(2)
        squared = np.linalg.det(F) ** 0.5 * (away @ np.linalg.inv(F) * away).sum(axis=1)
        closeness.append(1 / (squared + 1e-12))
    u = closeness / np.sum(closeness, axis=0)
answer("high_share", u[0].mean())

# %% [markdown] tags=["exercise"]
# ## Build a Levenberg-Marquardt step
#
# A falling river roughly follows $Q_t = a\,Q_{t-1}^b$. Take the steps of `train` on which the flow
# falls, and divide both flows by the mean of the earlier ones. Start from $a = 1$ and $b = 1$.
# Write the two columns of the Jacobian, and take one step with $\lambda = 0.1 \times \mathrm{SSE}$.
# Give the new $a$, `recession`. Did the SSE fall?

# %% [markdown] tags=["solution"]
# The slopes are $\partial \hat y / \partial a = x^b$ and
# $\partial \hat y / \partial b = a\,x^b \ln x$.

# %% tags=["solution"]
pairs = (
    pd.concat([train["flow"].shift(), train["flow"]], axis=1)
    .dropna()
    .clip(lower=0)
    .to_numpy()
)
falling = pairs[pairs[:, 1] < pairs[:, 0]]
x, y = (falling / falling[:, 0].mean()).T
J, e = np.column_stack([x, x * np.log(x)]), y - x
a, b = 1 + np.linalg.solve(J.T @ J + 0.1 * (e @ e) * np.eye(2), J.T @ e)
answer("recession", a)
print(f"The SSE goes from {e @ e:.4g} to {((y - a * x**b) ** 2).sum():.4g}.")

# %% [markdown] tags=["exercise"]
# ## What is a weather forecast worth?
#
# Backtest a linear regression with `split=0.5` on flow lags 1 and 2 and rain lags 1 and 2. Then add
# rain lag 0. Give the ratio of the second RMSE to the first, `rmse_ratio`.

# %% tags=["solution"]
rmse = []
for lags in ([1, 2], [0, 1, 2]):
    model = hl.Lagged(LinearRegression(), flow_lags=[1, 2], precip_lags=lags)
    table = hl.backtest(model, river, split=0.5, level=None)
    rmse.append(hl.scores(table["observed"], table["forecast"])["rmse"])
answer("rmse_ratio", rmse[1] / rmse[0])

# %% [markdown] tags=["solution"]
# This is the most that a perfect forecast of rain could give this model. Only the first of the two
# scores could be had in practice.

# %% [markdown] tags=["exercise"]
# ## The largest flood
#
# Backtest `hl.HIS(n_rules=3)` on square roots, with flow and rain lags 1 and 2, and `split=0.5`.
# Give its NSE, `his_nse`. Then use `stats.find_floods` and `stats.flood_errors` on the three
# highest floods. Would you have issued a warning in time?

# %% tags=["solution"]
his = hl.Lagged(
    hl.HIS(n_rules=3), flow_lags=[1, 2], precip_lags=[1, 2], transform="sqrt"
)
table = hl.backtest(his, river, split=0.5, level=None)
floods = stats.find_floods(table["observed"])
print(
    stats.flood_errors(table["observed"], table["forecast"], floods)
    .round(1)
    .to_string()
)
fitted = hl.scores(train["flow"], his.fit(train).predict(train))["nse"]
traps = {"That is the in-sample score. Score the test period.": fitted}
answer("his_nse", hl.scores(table["observed"], table["forecast"])["nse"], traps=traps)

# %% [markdown] tags=["solution"]
# A delay of one step at a lead of one step means that the model only echoed the peak after it had
# passed. A high NSE can hide that.

# %% [markdown] tags=["exercise", "follows"]
# ## What do the rules miss on your river?
#
# Print the rules of that model, and give each regime a name. Then find the months with the largest
# errors. Which process acts in those months that the inputs cannot see?

# %% tags=["solution"]
for _, rule in his.fit(train).rules().iterrows():
    print(f"If {rule['if']}, then about {rule['then the flow averages']}.")
error = (table["forecast"] - table["observed"]).abs()
print(error.groupby(error.index.month).mean().nlargest(3).rename_axis("month").round(2))

# %% [markdown] tags=["solution"]
# Errors that gather in spring suggest snowmelt, which calls for temperature. Errors after the dry
# season suggest soil moisture, which calls for the rain of the last weeks.
# [`Auto`](../forecast/method.ipynb) adds both.
