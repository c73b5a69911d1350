# %% [markdown]
# # Exercises
#
# These use the record below. `table` holds a backtest of `Auto` on its last 30%, one step ahead,
# with 90% intervals.

# %%
import numpy as np

import hydrolib as hl
from hydrolib.book import answer, open_record

# %% tags=["parameters"]
record: str = "flat-brook-monthly"

# %%
river = open_record(record)
table = hl.backtest(hl.Auto(), river, split=0.7, level=0.9).dropna()

# %% [markdown] tags=["exercise"]
# ## From efficiency to skill
#
# A model and persistence have the efficiencies (NSE) below. By hand, find the model's skill over
# persistence, `skill`.

# %% tags=["given"]
model_nse = 0.96  # 0.93 to 0.98
persistence_nse = 0.95  # 0.70 to 0.92

# %% [markdown] tags=["solution"]
# One minus the NSE is the squared error, in units of the flow's variance.

# %% tags=["solution"]
answer("skill", 1 - (1 - model_nse) / (1 - persistence_nse))

# %% [markdown] tags=["exercise"]
# ## Weights by hand
#
# Two members have mean squared errors of 1 and `worse`, and the record holds `m` floods. Find the
# weight of the better member in the whole forecast, `weight`.

# %% tags=["given"]
worse = 1.2  # 1.05 to 1.50
m = 18  # 5 to 30

# %% [markdown] tags=["solution"]
# Persistence takes $1/(1 + (m/6)^2)$. The members divide the rest in proportion to
# $\mathrm{MSE}^{-4}$.

# %% tags=["solution"]
among_members = 1 / (1 + worse**-4)
traps = {"Persistence takes its share first.": among_members}
answer("weight", (1 - 1 / (1 + (m / 6) ** 2)) * among_members, traps=traps)

# %% [markdown] tags=["exercise"]
# ## Does the interval keep its word?
#
# Find the share of observations inside the interval, `coverage`. If misses were independent, how
# far from 0.9 could it fall by chance?

# %% tags=["solution"]
inside = table["observed"].between(table["lower"], table["upper"])
answer("coverage", inside.mean())
print(f"Two standard errors are {2 * np.sqrt(0.9 * 0.1 / len(table)):.3f}.")

# %% [markdown] tags=["exercise"]
# ## Coverage in floods
#
# Find the coverage among the tenth of times with the highest *observed* flow, `flood_coverage`.
# Then do the same for the highest *forecasts*. Which is the fair test?

# %% tags=["solution"]
inside = table["observed"].between(table["lower"], table["upper"])
highest = {c: table[c] >= table[c].quantile(0.9) for c in ("observed", "forecast")}
answer("flood_coverage", inside[highest["observed"]].mean())
print(f"Among the highest forecasts it is {inside[highest['forecast']].mean():.2f}.")

# %% [markdown] tags=["solution"]
# The second, because it uses only what was known. Choosing times by their outcome tends to pick out
# the surprises, so even a perfect interval can fail the first test.

# %% [markdown] tags=["exercise"]
# ## Build an interval
#
# Take the errors of the first half of `table`, and find their 5% and 95% points by Weibull's rule.
# Add these to each forecast of the second half. Give the coverage there, `plain_coverage`. What is
# it on the highest tenth of those forecasts?

# %% tags=["solution"]
early, late = table[: len(table) // 2], table[len(table) // 2 :]
points = np.quantile(
    early["observed"] - early["forecast"], [0.05, 0.95], method="weibull"
)
held = (late["observed"] - late["forecast"]).between(*points)
answer("plain_coverage", held.mean())
print(
    f"On the highest tenth: {held[late['forecast'] >= late['forecast'].quantile(0.9)].mean():.2f}"
)

# %% [markdown] tags=["exercise"]
# ## Build a score for intervals
#
# Coverage alone rewards a very wide interval. The *interval score* is the width, plus 20 times the
# distance by which the flow falls outside. Lower is better. Give its mean for the intervals in
# `table`, `interval_score`. Do intervals three times as wide score better?


# %% tags=["solution"]
def score(factor: float) -> float:
    lower, upper = (
        table["forecast"] + factor * (table[end] - table["forecast"])
        for end in ("lower", "upper")
    )
    outside = (table["observed"] - table["observed"].clip(lower, upper)).abs()
    return (upper - lower + 20 * outside).mean()


answer("interval_score", score(1))
print(f"Three times as wide: {score(3):.4g}")

# %% [markdown] tags=["solution"]
# The factor 20 is $2/(1 - 0.9)$. With it, the best score on average goes to the true 5% and 95%
# points.

# %% [markdown] tags=["exercise"]
# ## When does the river forget?
#
# Backtest persistence and climatology at leads 1 to 30. Give the first lead at which climatology
# has the lower RMSE, `horizon`, or 31 if there is none.


# %% tags=["solution"]
def rmse(model: hl.Persistence | hl.Climatology, lead: int) -> float:
    test = hl.backtest(model, river, split=0.7, lead=lead, level=None)
    return hl.scores(test["observed"], test["forecast"])["rmse"]


usual = rmse(hl.Climatology(), 1)
answer(
    "horizon", next((k for k in range(1, 31) if rmse(hl.Persistence(), k) > usual), 31)
)

# %% [markdown] tags=["exercise"]
# ## A warning for your river
#
# Choose a flow that matters on your river, or else the one exceeded 5% of the time. Compare two
# rules: warn when the forecast passes it, or when the upper end of the interval does. Which would
# you adopt, given what a false alarm and a missed flood cost?

# %% tags=["solution"]
threshold = table["observed"].quantile(0.95)
flood = table["observed"] >= threshold
for column in ("forecast", "upper"):
    warned = table[column] >= threshold
    hits, false = (warned & flood).sum(), (warned & ~flood).sum()
    print(f"By {column}: {hits} of {flood.sum()} caught, with {false} false alarms.")

# %% [markdown] tags=["solution"]
# Acting pays when the chance of the flood exceeds the cost of acting divided by the loss that it
# prevents. The upper end of a 90% interval warns at a 5% chance, so it suits a ratio of 1 to 20.
