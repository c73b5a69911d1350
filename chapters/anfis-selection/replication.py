# %% [markdown]
# # Replication
#
# The paper's series were random, so its tables cannot be matched digit for digit. But they can be
# checked against themselves, and its Monte Carlo study can be run again.

# %%
import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib import plots, stats
from hydrolib_book import Replication, prose, show

# %% [markdown]
# ## The printed tables
#
# The paper does not state $n$ or $k$. With $n = 197$ and $k$ = rules × (inputs + 1), each AIC gives
# a sum of squares, $\mathrm{SSE} = n \exp((\mathrm{AIC} - 2k)/n)$, and those give $F$.

# %%
paper = Replication("anfis-selection")
printed, n = paper.printed("criteria"), 197
k = (printed["rules"] * (printed["inputs"] + 1)).to_numpy()
sse = n * np.exp((printed["AIC"].to_numpy() - 2 * k) / n)

# Each step, as the rows of its smaller and its larger network.
pairs = {"add lag 2": (0, 3), "add lag 3 instead": (0, 4), "add lag 3 as well": (3, 5)}
pairs |= {"add a function": (6, 7), "add a rule": (7, 8)}
tests = {
    step: stats.f_test(sse[i], sse[j], k[i], k[j], n) for step, (i, j) in pairs.items()
}
tests = pd.DataFrame(tests, index=["F", "p"]).T

# %%
paper.compare("f-statistics", tests)
paper.compare(
    "table-3",
    tests,
    reason=f"F should be {tests['F'].iloc[-1]:.2f}. The printed p-value fits that, so we infer a "
    "slip.",
)
sbc = printed["AIC"] + k * (np.log(n) - 2)
show.table(
    "sbc",
    printed[["AIC", "SBC"]].assign(**{"SBC from the AIC": sbc}),
    "The printed criteria. With 197 rows, an SBC must be larger than its AIC.",
    decimals=2,
)
agrees = (sbc - printed["SBC"]).abs() < 0.015
paper.claim(
    "criteria",
    agrees.all(),
    f"It does in {agrees.filter(regex='Table [23]').sum()} of the 3 rows of Tables 2 and 3, and in "
    f"{agrees.filter(like='Table 1').sum()} of the 6 rows of Table 1.",
)

# %% [markdown]
# ## The Monte Carlo study
#
# We run the paper's procedure on 200 series of each length. The paper's 50 would leave a share
# uncertain by 14 points either way.


# %%
def linear_process(last: float, before: float) -> float:
    return 0.5 * last + 0.4 * before


def wavy_process(last: float, before: float) -> float:
    return 1.5 * np.sin(2.5 * last) + 0.4 * before


def select(rng: np.random.Generator, length: int) -> dict[str, bool]:
    chosen = hl.select_anfis(
        stats.simulate(linear_process, length, rng), max_lag=3, test="f"
    )
    return {
        "lag 1": chosen.lags == [1],
        "lags 1, 2": chosen.lags == [1, 2],
        "lags 1, 2, 3": chosen.lags == [1, 2, 3],
        "other lags": chosen.lags not in ([1], [1, 2], [1, 2, 3]),
        "a third function": chosen.n_mfs == 3,
        "a further rule": chosen.n_rules > chosen.n_mfs,
    }


runs = {T: stats.replicate(select, 200, seed=T, length=T) for T in (50, 100, 200)}

# %%
shares = {T: table.apply(stats.proportion) for T, table in runs.items()}
short = paper.printed("figure-5-short")["share"]
table = pd.DataFrame(
    {f"T = {T}": share.apply(prose.share) for T, share in shares.items()}
)
table["the paper"] = pd.Series(
    {
        **{choice: f"{share:.0%} at T = 50" for choice, share in short.items()},
        "a third function": "over 60% at T = 200",
        "a further rule": "under 40%",
    }
)
table.loc["lags 1, 2", "the paper"] += "; at least 60% beyond"
show.table(
    "monte-carlo", table, "The share of runs with each outcome, and its 95% interval."
)
axes = plots.panels(1, 3, sharey=True, height=2.6)
for ax, outcome in zip(
    axes, ("lags 1, 2", "a third function", "a further rule"), strict=True
):
    plots.proportions(
        pd.DataFrame({T: share[outcome] for T, share in shares.items()}), ax=ax
    )
    ax.set(title=outcome.capitalize(), xlabel="Length T")
axes[0].set_ylabel("Share of runs")
show.figure(
    "monte-carlo",
    axes,
    "Our counterparts of Figures 5 to 7, with 95% intervals.",
    alt="Three bar charts of the share of runs against the length of the series.",
)

# %% [markdown]
# A claim is consistent if our whole 95% interval agrees with it, and differs if none of it does.
# The printed shares at T = 50 come from 50 runs, so we compare with their own intervals. The paper
# does not say how long it trained. We use ten Levenberg-Marquardt steps, and the next section shows
# how much the choice of a third function depends on that.


# %%
def at(outcome: str, *lengths: int) -> str:
    return (
        "We get "
        + prose.listing(
            f"{prose.share(shares[T][outcome])} at T = {T}" for T in lengths
        )
        + "."
    )


def ends(outcome: str, *lengths: int) -> list[pd.Series]:
    return [shares[T][outcome][["low", "high"]] for T in lengths]


paper.by_chance(
    "figure-5", ends("lags 1, 2", 100, 200), at("lags 1, 2", 100, 200), least=0.6
)
theirs = short.apply(lambda share: stats.proportion(np.arange(50) < round(50 * share)))
paper.by_chance(
    "figure-5-short",
    [ends(choice, 50)[0] for choice in short.index],
    "We get "
    + prose.listing(
        f"{prose.share(shares[50][c])} against {prose.share(theirs.loc[c])} for {c}"
        for c in short.index
    )
    + ".",
    least=theirs["low"],
    most=theirs["high"],
)
paper.by_chance(
    "figure-7", ends("a further rule", *runs), at("a further rule", *runs), most=0.4
)

# %% [markdown]
# ## False alarms and power
#
# Now we isolate one step: a third function on the true lags, at T = 200 and a 5% level. On the
# linear process a sound test accepts it 5% of the time. On the nonlinear process $Z_t = 1.5
# \sin(2.5\,Z_{t-1}) + 0.4\,Z_{t-2} + \varepsilon_t$ it should accept it often.

# %%
variants = {
    "F, untuned": {"epochs": 0},
    "F, 3 steps": {"epochs": 3},
    "F, 10 steps": {"epochs": 10},
    "F, 30 steps": {"epochs": 30},
    "Bootstrap, 10 steps": {"epochs": 10, "test": "bootstrap", "n_boot": 19},
}


def third_function(rng: np.random.Generator, linear: bool) -> dict[str, bool]:
    z = stats.simulate(linear_process if linear else wavy_process, 200, rng)
    step = {"stages": ["functions"], "random_state": rng.integers(2**32)}
    return {
        name: hl.select_anfis(z, 2, **step, **v).n_mfs == 3
        for name, v in variants.items()
    }


alarms = stats.replicate(third_function, 100, seed=1, linear=True).apply(
    stats.proportion
)
power = stats.replicate(third_function, 30, seed=2, linear=False).apply(
    stats.proportion
)

# %%
show.table(
    "level-and-power",
    pd.DataFrame(
        {"false alarms": alarms.apply(prose.share), "power": power.apply(prose.share)}
    ),
    "How often a third function is accepted, in 100 linear and 30 nonlinear series.",
)
ax = plots.proportions(alarms)
ax.axhline(0.05, color="#222222", ls="--", lw=1)
ax.set_ylabel("False alarms")
show.figure(
    "false-alarms",
    ax,
    "A test at the 5% level should stay on the dashed line.",
    alt="Bars that grow with training for the F test, and a low bar for the bootstrap.",
)
trained = alarms[["F, 10 steps", "F, 30 steps"]]
paper.by_chance(
    "figure-6",
    [(trained.loc["low"].min(), trained.loc["high"].max())],
    at("a third function", 200)
    + f" On the true lags it is {prose.share(trained.iloc[:, 0])} after "
    f"10 training steps, and {prose.share(trained.iloc[:, 1])} after 30. We allow for either. The "
    "process is linear, so every one is a false alarm.",
    least=0.6,
)
paper.by_chance(
    "effective",
    [alarms["F, 10 steps"][["low", "high"]]],
    f"At a stated 5%, it adds a needless function in {prose.share(alarms['F, 10 steps'])} of "
    f"linear series; we would accept 10%. A bootstrap test does so in "
    f"{prose.share(alarms['Bootstrap, 10 steps'])}.",
    most=0.1,
)

# %% [markdown]
# ## Other figures

# %%
paper.remaining()
