# %% [markdown]
# # Exercises
#
# These use the annual means of the record below, as `flow`. `X` holds last year's flow and `y` this
# year's.

# %%
from itertools import accumulate

import cvxpy as cp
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
# Four flows are given below. For ARIMA(0,1,1) with $\theta$ = `ma` and $\varepsilon_0 = 0$, find
# the sum of squared shocks, `sse`.

# %% tags=["given"]
Q_1 = 10  # 5 to 11
Q_2 = 14  # 14 to 20
Q_3 = 12  # 7 to 13
Q_4 = 15  # 14 to 22
ma = 0.5  # 0.2 to 0.9

# %% [markdown] tags=["solution"]
# Take the three differences $w_t$. Then $\varepsilon_t = w_t + \theta\,\varepsilon_{t-1}$.

# %% tags=["solution"]
shocks = [0.0]
for change in np.diff([Q_1, Q_2, Q_3, Q_4]):
    shocks.append(change + ma * shocks[-1])
answer("sse", np.square(shocks).sum())

# %% [markdown] tags=["exercise"]
# ## A band by hand
#
# Fit $y = \tilde A x$, with one symmetric coefficient and the level `h`, to the points (10, `y_1`),
# (20, `y_2`) and (30, `y_3`). Find its spread, `spread`. Which point could you delete with no
# effect?

# %% tags=["given"]
y_1 = 8  # 5.0 to 8.0
y_2 = 22  # 21 to 30
y_3 = 27  # 25 to 31
h = 0.5  # 0.1 to 0.8

# %% [markdown] tags=["solution"]
# The h-cut must reach from the lowest ratio $y/x$ to the highest, so $(1 - h)s$ is half of their
# distance. The third ratio lies between them, and plays no part.

# %% tags=["solution"]
half = (y_2 / 20 - y_1 / 10) / 2
answer("spread", half / (1 - h), traps={"That is the h-cut's half width.": half})

# %% [markdown] tags=["exercise"]
# ## Build back-forecasting
#
# Take the changes `y - X["last"]` as one series $w$. For ARIMA(0,1,1) with $\theta = 0.8$, make one
# backward pass and give the back-forecast $w_0$, `before_start`. By how much does it change the sum
# of squares?


# %% tags=["solution"]
def recursion(w: np.ndarray) -> np.ndarray:
    return np.array(list(accumulate(w, lambda last, value: value + 0.8 * last)))


w = (y - X["last"]).to_numpy()
w_0 = -0.8 * recursion(w[::-1])[-1]
answer("before_start", w_0)
conditional, unconditional = ((recursion(v) ** 2).sum() for v in (w, np.append(w_0, w)))
print(f"The sum changes by {unconditional / conditional - 1:+.1%}.")

# %% [markdown] tags=["exercise"]
# ## Build the linear programme
#
# With cvxpy, fit symmetric triangles to `X` and `y`, with an intercept and $h = 0$. Give the mean
# width of the band, `band`. How many years lie on its edges, and how does that compare with the
# number of unknowns?

# %% tags=["solution"]
rows = np.column_stack(
    [np.ones(len(y)), X / y.mean()]
)  # numbers near 1 suit the solver
target = (y / y.mean()).to_numpy()
c, s = cp.Variable(2), cp.Variable(2, nonneg=True)
cp.Problem(
    cp.Minimize(cp.sum(rows @ s)), [cp.abs(target - rows @ c) <= rows @ s]
).solve()
answer("band", 2 * y.mean() * np.mean(rows @ s.value))
on_edge = np.isclose(abs(target - rows @ c.value), rows @ s.value, atol=1e-5)
print(
    f"{on_edge.sum()} years lie on an edge, and {(s.value < 1e-5).sum()} spreads are zero."
)

# %% [markdown] tags=["solution"]
# A corner in four unknowns needs at least four conditions that hold exactly. Each is a year on an
# edge, or a spread of zero.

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
