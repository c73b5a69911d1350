# %% [markdown]
# # Exercises
#
# These use the record below as `flow`, in months if it is finer. `train` is its first 70%.

# %%
import numpy as np
import scipy.stats

import hydrolib as hl
from hydrolib.book import answer, coarsen, open_record

# %% tags=["parameters"]
record: str = "nile"

# %%
flow = coarsen(open_record(record))["flow"]
train = flow[: int(0.7 * len(flow))]

# %% [markdown] tags=["exercise"]
# ## An F statistic by hand
#
# On 197 rows and two lags, two rules leave an SSE of 210, and three rules 200. Find the paper's
# statistic, `f_statistic`. Is it above the 5% point, 2.65?

# %% [markdown] tags=["solution"]
# Each rule has three linear parameters, so $k$ goes from 6 to 9.

# %% tags=["solution"]
answer("f_statistic", (210 - 200) / 3 / (200 / (197 - 9)))

# %% [markdown] tags=["exercise"]
# ## Count the premises too
#
# Repeat the last exercise, but count a centre and a width for each function as well. Give the
# p-value, `p_value`.

# %% tags=["solution"]
k_small, k_large = 2 * (3 + 4), 3 * (3 + 4)
statistic = (210 - 200) / (k_large - k_small) / (200 / (197 - k_large))
answer("p_value", scipy.stats.f.sf(statistic, k_large - k_small, 197 - k_large))

# %% [markdown] tags=["exercise"]
# ## A high R² for nothing
#
# Forecast every value of `train` by its mean. Give the uncentred $R^2$ of that forecast,
# `r_squared`.

# %% tags=["solution"]
answer("r_squared", 1 - ((train - train.mean()) ** 2).sum() / (train**2).sum())

# %% [markdown] tags=["solution"]
# It equals $1/(1 + C^2)$, where $C$ is the standard deviation divided by the mean. So it is near 1
# on a steady river and near 0 on a desert one, with no skill in either. Only its increments mean
# anything.

# %% [markdown] tags=["exercise"]
# ## Select on noise
#
# Shuffle `train` 20 times, which destroys all its memory. Each time, run `hl.select_anfis` with the
# F test. How often does it go beyond one lag and two rules? What share would three tests at 5%
# give?

# %% tags=["solution"]
rng = np.random.default_rng(0)
choices = [hl.select_anfis(rng.permutation(train.dropna())) for _ in range(20)]
grown = [len(choice.lags) > 1 or choice.n_rules > 2 for choice in choices]
print(f"It grows in {np.mean(grown):.0%} of shuffles, against {1 - 0.95**3:.0%}.")

# %% [markdown] tags=["exercise"]
# ## Is your river nonlinear?
#
# Select on `train` with each test, and backtest both networks against AR(2). Give the AR model's
# RMSE, `ar_rmse`. If a network wins, is there a threshold in your basin that would explain it? If
# not, was the record long enough to tell?

# %% tags=["solution"]
models = {
    t: hl.select_anfis(train, test=t, n_boot=19).model for t in ("f", "bootstrap")
}
for name, model in (models | {"AR(2)": hl.AR(2)}).items():
    table = hl.backtest(model, flow, split=0.7, level=None)
    rmse = hl.scores(table["observed"], table["forecast"])["rmse"]
    print(f"{name}: {rmse:.4g}")
answer("ar_rmse", rmse)

# %% [markdown] tags=["solution"]
# Thresholds such as a saturated soil act over hours and days, and mostly average out over a year.
# And a test that finds nothing in a few dozen values has not shown that the river is linear.
