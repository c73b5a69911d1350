# %% [markdown]
# # Exercises
#
# These use the daily record below. `training` is its first 70%, and `test` is the rest. `model`
# holds the regional rules, which have described the basin from `training`.

# %%
import numpy as np

import hydrolib as hl
from hydrolib_book import answer, open_record

# %% tags=["parameters"]
record: str = "au-saumon"

# %%
river = open_record(record)
training, test = hl.split_record(river, 0.7)
model = hl.Regional().fit(training)

# %% [markdown] tags=["exercise"]
# ## Back to a flow
#
# A river has the mean flow `mean_flow`, and flows at `today`, both in m³/s. The rules forecast that
# $q$ will change by `change`. By hand, find tomorrow's flow in m³/s, `tomorrow`.

# %% tags=["given"]
mean_flow = 20  # 12 to 30
today = 80  # 50 to 120
change = 0.4  # 0.2 to 0.7

# %% [markdown] tags=["solution"]
# Go to $q = \sqrt{Q / \bar Q}$, add the change, and go back.

# %% tags=["solution"]
q = np.sqrt(today / mean_flow) + change
traps = {
    "The change is in q, and not in Q divided by its mean.": today + change * mean_flow
}
answer("tomorrow", mean_flow * q**2, traps=traps)

# %% [markdown] tags=["exercise"]
# ## Two rules by hand
#
# Two rules decide on one input. Their centres are 0 and 3, and both widths are 1.5. The shared line
# gives −0.1. The first rule adds nothing to it, and the second adds `departure`. The input is `x`.
# Find the forecast change of $q$, `blended`.

# %% tags=["given"]
x = 2.0  # 1.6 to 2.4
departure = 0.8  # 0.6 to 1.2

# %% tags=["solution"]
strengths = np.exp(-0.5 * ((x - np.array([0, 3])) / 1.5) ** 2)
traps = {"Divide each strength by the sum of both.": -0.1 + strengths[1] * departure}
answer("blended", -0.1 + strengths[1] / strengths.sum() * departure, traps=traps)

# %% [markdown] tags=["exercise"]
# ## One flood in the loss
#
# Huber's loss is $e^2$ up to $|e| = 6$. Beyond that, it goes on as the straight line that touches
# the square there. Find the loss of the error `e`, `loss`.

# %% tags=["given"]
e = 20  # 12 to 40

# %% [markdown] tags=["solution"]
# At 6 the square is 36, and its slope is 12.

# %% tags=["solution"]
answer("loss", 36 + 12 * (e - 6), traps={"That is the square.": e**2})

# %% [markdown] tags=["exercise"]
# ## Build a trait
#
# Divide the flow of `training` by its mean. Take the mean size of its changes from one day to the
# next, without their signs, and then the square root. Give this `flashiness`, and compare it with
# `model.traits_`. Why does it not depend on the unit of flow?

# %% tags=["solution"]
relative = training["flow"] / training["flow"].mean()
step = relative.diff().abs().mean()
answer("flashiness", np.sqrt(step), traps={"Take the square root last.": step})
print(f"The library has {model.traits_['flashiness']:.3f}.")

# %% [markdown] tags=["solution"]
# Another unit multiplies the flow and its mean by the same number.

# %% [markdown] tags=["exercise"]
# ## A river that they have never seen
#
# Forecast each day of `test` from the day before, with `model.predict(river)`. Give the RMSE in the
# record's unit, `rules_rmse`. Do the rules beat persistence?

# %% tags=["solution"]
error = river["flow"] - model.predict(river)
in_test = np.sqrt((error[test.index] ** 2).mean())
answer("rules_rmse", in_test)
print(f"Persistence has {np.sqrt((river['flow'].diff()[test.index] ** 2).mean()):.3g}.")

# %% [markdown] tags=["exercise"]
# ## Who takes the floods?
#
# Find `model.firing_strengths(training)`. Keep the days whose flow is at or above the 90% quantile
# of `training`, and average each rule's share over them. Give the largest of these means,
# `flood_share`. Do that rule's words in `model.rules()` fit your river?

# %% tags=["solution"]
shares = model.firing_strengths(training)
high = shares[training["flow"] >= training["flow"].quantile(0.9)].mean()
answer("flood_share", high.max())
print(f"Rule {high.idxmax()}: if {model.rules()['if'][high.idxmax()]}.")

# %% [markdown] tags=["exercise"]
# ## Build the blend
#
# Let $f$ be the rules' forecast, $p$ that of persistence, and $y$ the flow. Over `training`, find
# the weight $w$ for which $p + w\,(f - p)$ has the least squared error. Do not limit it to the
# range from 0 to 1. Give it as `best_weight`. What would a weight above 1 say about the rules?

# %% [markdown] tags=["solution"]
# It is a regression of $y - p$ on $f - p$, with no constant. Above 1, the rules forecast changes
# that are too small for this river.

# %% tags=["solution"]
latest = training["flow"].shift()
gap, actual = model.predict(training) - latest, training["flow"] - latest
known = gap.notna() & actual.notna()
answer("best_weight", gap[known] @ actual[known] / (gap[known] @ gap[known]))

# %% [markdown] tags=["exercise"]
# ## A new gauge
#
# Suppose that your gauge had opened only two years before `test`. Fit `hl.Regional()`,
# `hl.Auto(regional=False)` and `hl.Auto()` on those two years, and score them on `test`. Which
# would you use? What would you need to see before you advised the same for a gauge in another
# country?

# %% tags=["solution"]
recent = river[training.index[-730] :]
rivals = {"Rules": hl.Regional(), "Local": hl.Auto(regional=False), "Auto": hl.Auto()}
hl.compare(rivals, recent, split=test.index[0]).scores[["rmse", "skill"]].round(2)

# %% [markdown] tags=["solution"]
# One river and one pair of years are a single draw. Advice needs the same test on many rivers of
# that country, none of which the rules learned from. Count the rivers that gain, and look at the
# worst loss too.
