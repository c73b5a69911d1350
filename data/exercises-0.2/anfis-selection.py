# %% [markdown]
# # Exercises
#
# These use the record below as `flow`, in months if it is finer. `train` is its first 70%.

# %%
import numpy as np
import pandas as pd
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
# On `n` rows and two lags, two rules leave the SSE `sse_two`, and three rules `sse_three`. Find the
# paper's statistic, `f_statistic`. Is it above the 5% point, which is about 2.65?

# %% tags=["given"]
n = 197  # 150 to 260
sse_two = 210  # 204 to 222
sse_three = 200  # 190 to 200

# %% [markdown] tags=["solution"]
# Each rule has three linear parameters, so $k$ goes from 6 to 9.

# %% tags=["solution"]
answer("f_statistic", (sse_two - sse_three) / 3 / (sse_three / (n - 9)))

# %% [markdown] tags=["exercise", "follows"]
# ## Count the premises too
#
# Repeat the last exercise, but count a centre and a width for each function as well. Give the
# p-value, `p_value`.

# %% tags=["solution"]
k_small, k_large = 2 * (3 + 4), 3 * (3 + 4)
statistic = (sse_two - sse_three) / (k_large - k_small) / (sse_three / (n - k_large))
answer("p_value", scipy.stats.f.sf(statistic, k_large - k_small, n - k_large))

# %% [markdown] tags=["exercise"]
# ## A bootstrap p-value by hand
#
# An addition lowers the SSE to 0.93 of what it was. Of `n_trials` bootstrap trials, `as_low` have a
# ratio of 0.93 or less. Find the p-value, `bootstrap_p`. What is the lowest that so many trials
# could give?

# %% tags=["given"]
n_trials = 19  # 19 to 99
as_low = 2  # 1 to 9

# %% [markdown] tags=["solution"]
# The real data count as one more trial. So even with none as low, the p-value is not zero.

# %% tags=["solution"]
traps = {"Count the real data as a trial too.": as_low / n_trials}
answer("bootstrap_p", (as_low + 1) / (n_trials + 1), traps=traps)
print(f"The lowest possible is 1/{n_trials + 1}.")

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
# ## Build a selection step
#
# Use the rows of `train` that have two known lags. Regress the flow on an intercept and lag 1, and
# then add lag 2. Give the F statistic of that addition, `lag_2_f`.

# %% tags=["solution"]
y, *lags = pd.concat([train.shift(k) for k in range(3)], axis=1).dropna().to_numpy().T
X = np.column_stack([np.ones(len(y)), *lags])


def errors(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    return y - X @ np.linalg.lstsq(X, y)[0]


def f_statistic_of(y: np.ndarray) -> float:
    small, large = ((errors(A, y) ** 2).sum() for A in (X[:, :2], X))
    return (small - large) / (large / (len(y) - 3))


answer("lag_2_f", f_statistic_of(y))

# %% [markdown] tags=["exercise", "follows"]
# ## Build the bootstrap
#
# Test that same addition by a wild bootstrap with 999 trials. Compare its p-value with that of the
# F distribution. Nothing was tuned here, so what else could make them differ?

# %% tags=["solution"]
e, coin = errors(X[:, :2], y), np.random.default_rng(0)
trials = [f_statistic_of(y - e + coin.choice([-1, 1], len(y)) * e) for _ in range(999)]
print(f"Bootstrap: {(np.sum(np.array(trials) >= f_statistic_of(y)) + 1) / 1000:.3f}")
print(f"F distribution: {scipy.stats.f.sf(f_statistic_of(y), 1, len(y) - 3):.3f}")

# %% [markdown] tags=["solution"]
# The F distribution assumes errors of one size. The wild bootstrap keeps each error at its own
# size, so the two can part on a river with a few large floods.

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
fitted = hl.scores(train, hl.AR(2).fit(train).predict(train))["rmse"]
answer(
    "ar_rmse",
    rmse,
    traps={"That is the in-sample score. Score the test period.": fitted},
)

# %% [markdown] tags=["solution"]
# Thresholds such as a saturated soil act over hours and days, and mostly average out over a year.
# And a test that finds nothing in a few dozen values has not shown that the river is linear.
