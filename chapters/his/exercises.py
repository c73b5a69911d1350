# %% [markdown]
# # Exercises
#
# These need a record with rain. `train` is its first half, and `river` is the whole.

# %%
import numpy as np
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
# A low-flow rule has a Gaussian with centre 10 and width 10, and the line $0.9\,Q$. A flood rule
# has centre 50 and width 20, and the line $10 + 0.6\,Q$. Find the output at $Q = 20$, `blend`.

# %% tags=["solution"]
low, flood = np.exp(-0.5 * (10 / 10) ** 2), np.exp(-0.5 * (30 / 20) ** 2)
answer("blend", (low * 0.9 * 20 + flood * (10 + 0.6 * 20)) / (low + flood))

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
# Backtest `hl.HIS(n_rules=3)` on square roots, with the first lags and the split of the last
# exercise. Give its NSE, `his_nse`. Then use `stats.find_floods` and `stats.flood_errors` on the
# three highest floods. Would you have issued a warning in time?

# %% tags=["solution"]
his = hl.Lagged(
    hl.HIS(n_rules=3), flow_lags=[1, 2], precip_lags=[1, 2], transform="sqrt"
)
table = hl.backtest(his, river, split=0.5, level=None)
floods = stats.find_floods(table["observed"])
print(stats.flood_errors(table["observed"], table["forecast"], floods).round(1))
answer("his_nse", hl.scores(table["observed"], table["forecast"])["nse"])

# %% [markdown] tags=["solution"]
# A delay of one step at a lead of one step means that the model only echoed the peak after it had
# passed. A high NSE can hide that.

# %% [markdown] tags=["exercise"]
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
# [The closing chapter](../forecast/method.ipynb) adds both.
