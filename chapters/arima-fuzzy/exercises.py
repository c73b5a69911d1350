# %% [markdown]
# # Exercises
#
# These use the annual means of the record below, as `flow`. `X` holds last year's flow and `y` this
# year's.

# %%
import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib.book import answer, open_record, require_values

# %% tags=["parameters"]
record: str = "delaware"

# %%
flow = require_values(hl.resample(open_record(record), "annual", min_coverage=0.9), 14)[
    "flow"
]
pairs = pd.DataFrame({"last": flow.shift(), "this": flow}).dropna()
X, y = pairs[["last"]], pairs["this"]

# %% [markdown] tags=["exercise"]
# ## A conditional sum by hand
#
# The flows are 10, 14, 12 and 15. For ARIMA(0,1,1) with $\theta = 0.5$ and $\varepsilon_0 = 0$,
# find the sum of squared shocks, `sse`.

# %% [markdown] tags=["solution"]
# The differences are 4, −2 and 3, and $\varepsilon_t = w_t + 0.5\,\varepsilon_{t-1}$.

# %% tags=["solution"]
shocks = [0.0]
for change in np.diff([10, 14, 12, 15]):
    shocks.append(change + 0.5 * shocks[-1])
answer("sse", np.square(shocks).sum())

# %% [markdown] tags=["exercise"]
# ## One difference too many
#
# Fit ARIMA(0,1,1) to `flow` by exact likelihood, and give `theta`. What value would you get if the
# flows were independent noise about a fixed mean?

# %% tags=["solution"]
answer("theta", hl.ARIMA((0, 1, 1), method="exact").fit(flow).ma_[0])

# %% [markdown] tags=["solution"]
# If $Q_t = \mu + \varepsilon_t$, then $w_t = \varepsilon_t - \varepsilon_{t-1}$, so $\theta = 1$.
# An estimate near 1, like the paper's 0.9 for Vanyar, hints that the differencing was not needed.

# %% [markdown] tags=["exercise"]
# ## Predict the width
#
# Fit `hl.FuzzyRegression(h=0)` to `X` and `y`. From that fit alone, work out the mean width of the
# support at $h = 0.75$, `width`. Then check it with a second fit.

# %% tags=["solution"]
lower, upper = hl.FuzzyRegression(h=0).fit(X, y).predict_interval(X)
answer("width", np.mean(upper - lower) / (1 - 0.75))
lower, upper = hl.FuzzyRegression(h=0.75).fit(X, y).predict_interval(X, h=0)
print(f"The second fit gives {np.mean(upper - lower):.4g}.")

# %% [markdown] tags=["exercise"]
# ## One bad value
#
# Double the largest value of `y`, as a typing error might. By what factor does the mean fuzzy
# forecast grow, `growth`? Compare it with least squares, whose mean forecast is the mean of `y`.

# %% tags=["solution"]
wrong = y.mask(y.index == y.idxmax(), 2 * y.max())
before, after = (hl.FuzzyRegression().fit(X, v).predict(X).mean() for v in (y, wrong))
answer("growth", after / before)
print(f"Least squares grows by a factor of {wrong.mean() / y.mean():.3f}.")

# %% [markdown] tags=["solution"]
# The envelope must hold the bad value however many good ones there are, so a longer record does not
# dilute it.

# %% [markdown] tags=["exercise"]
# ## Is your river's next year predictable?
#
# Backtest ARIMA(1,0,0) against the long-term mean, with several splits. Would you advise a
# reservoir's operators to use the model? What stores water from one year to the next in your basin?

# %% tags=["solution"]
for split in (0.5, 0.6, 0.7):
    model = hl.backtest(hl.ARIMA((1, 0, 0), method="exact"), flow, split=split)
    mean = hl.backtest(hl.Climatology(), flow, split=split, level=None)
    result = hl.scores(model["observed"], model["forecast"], reference=mean["forecast"])
    print(f"Split {split}: skill over the mean {result['skill']:.2f}")

# %% [markdown] tags=["solution"]
# A skill that is small, or changes sign with the split, is no basis for a decision. Real skill at a
# year's lead needs a store: a lake, an aquifer or a glacier.
