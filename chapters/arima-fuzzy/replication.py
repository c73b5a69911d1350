# %% [markdown]
# # Replication
#
# The records for Vanyar and Nahand are not public, so the paper's estimates cannot be recomputed.
# But its fuzzy tables must obey two laws whatever the data were, and those can be checked. Its
# other claims are tried on two stand-in rivers. We have turned the tables to read from left to
# right.

# %%
import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib import plots
from hydrolib_book import Replication, number, prose, show

# %%
paper = Replication("arima-fuzzy")


def tables(name: str) -> dict[str, pd.DataFrame]:
    return {case: paper.study_table(case, name) for case in paper.available_cases()}


def by_case(values: dict) -> str:
    return prose.listing(f"{value} ({case})" for case, value in values.items())


# %% [markdown]
# ## The first law: spreads grow as 1/(1 − h)
#
# The programme holds $h$ only in the product $(1-h)s$. So that product, and every centre, must be
# the same in all rows of Table 3.

# %%
table_3 = paper.printed("table-3").rename(index=float).rename_axis("h")
products = table_3[["spread 0", "spread 1"]].mul(1 - table_3.index, axis=0)

# %%
paper.show_printed("table-3", "Each row is a value of h, for Vanyar with one lag.")
paper.claim(
    "table-3",
    np.ptp(products, axis=0).max() <= 0.01
    and table_3.filter(like="centre").nunique().max() == 1,
    f"In the printed table (1 − h) × spread stays within {np.ptp(products, axis=0).max():.3f} of "
    f"{products['spread 0'].median():.2f} and {products['spread 1'].median():.2f}.",
)

# %% [markdown]
# ## Why the RMSE cannot vary with h
#
# The paper forecasts with the centroid, and the centroid of a symmetric triangle is its centre. The
# centres of Table 3 do not change. So the forecasts do not change, and nor can their RMSE.

# %%
ours = {case: table["RMSE"] for case, table in tables("symmetric-1").items()}
curves = pd.DataFrame({"Vanyar, as printed": table_3["RMSE"], **ours})

# %%
ax = plots.panels(height=2.8)
for style, name in zip(("o-", "s--", "^:"), curves, strict=True):
    ax.plot(curves[name] / curves[name].iloc[0], style, label=name)
ax.set(xlabel="h", ylabel="RMSE relative to h = 0", ylim=(0, 1.1))
ax.legend()
show.figure(
    "rmse-by-h",
    ax,
    "The printed error falls with h. On any record, the true one is flat.",
    alt="One falling curve and two flat lines.",
)
paper.claim(
    "rmse-by-h",
    any(np.ptp(values) > 1e-6 * values.mean() for values in ours.values()),
    f"With the same centres in every row, the printed RMSE runs from {table_3['RMSE'].max()} to "
    f"{table_3['RMSE'].min()}. We infer that the printed forecasts drew on the spreads in a way "
    "that the paper does not describe. The comparison with ARIMA rests on them.",
)

# %% [markdown]
# ## The second law: skew only moves the centre
#
# With positive inputs, the band's two edges are lines that the data fix. A skew $k_0$ only decides
# how the intercept's width is shared between left and right, so $(1-h)(1+k_0)s_0$ is constant, as
# long as the objective stays the same.


# %%
def whole_width(table: pd.DataFrame) -> pd.DataFrame:
    k = [1.0 if name == "symmetric" else float(name.split(",")[0]) for name in table]
    return table.mul(1 - table.index.astype(float), axis=0) * np.add(k, 1)


table_6 = paper.printed("table-6").rename_axis("h")
widths = whole_width(table_6)

# %%
paper.show_printed("table-6", "Rows are h, and columns the two skews.")
show.table(
    "widths", widths, "The same table, multiplied by (1 − h)(1 + k₀).", decimals=1
)
constant = widths.median(axis=None)
slips = table_6.stack()[(widths.stack() - constant).abs() > 0.1]
paper.claim(
    "table-6",
    len(slips) <= 0.1 * table_6.size,
    f"The product is {constant:.1f} in {table_6.size - len(slips)} of {table_6.size} printed "
    f"cells. We take {prose.listing(slips)} for slips.",
)
paper.claim(
    "dominant",
    np.ptp(widths.median()) < 0.001 * constant,
    f"Once k₀ is allowed for, raising k₁ from 1.1 to 1.6 moves the spread by "
    f"{np.ptp(widths.median()) / constant:.2%}. This says nothing of the forecasts.",
)

# %% [markdown]
# A symmetric triangle is a skewed one with $k_0 = 1$, so Table 3 should give the same product. But
# the paper changes its objective between the two. Equation 19 counts the intercept's spread once
# for each year. Equation 22 counts it once in all, which makes a wide intercept cheap. We try both.

# %%
from_table_3, by_objective = 2 * products["spread 0"].median(), {}
for case in paper.available_cases():
    flow = hl.load_record(case)["flow"].to_numpy()
    fits = [
        hl.FuzzyRegression(0, intercept_once=once).fit(flow[:-1, None], flow[1:])
        for once in (False, True)
    ]
    by_objective[case] = [2 * fit.spreads_[0] for fit in fits]
by_objective = pd.DataFrame(
    {"Vanyar, as printed": [from_table_3, constant], **by_objective},
    ["equation 19", "equation 22"],
).T

# %%
show.table(
    "objectives",
    by_objective,
    "The whole width of the intercept, under each objective.",
)
grows = by_objective["equation 22"] / by_objective["equation 19"]
paper.claim(
    "same-band",
    abs(grows.iloc[0] - 1) < 0.01,
    f"The printed widths are {from_table_3:.2f} and {constant:.1f}, which differ "
    f"{grows.iloc[0]:.0f}-fold. "
    f"The change of objective can do that: on our rivers it multiplies the width by "
    f"{prose.span(grows[1:], 1)}. So the paper's comparison of skews also compares two objectives.",
)

# %% [markdown]
# ## ARIMA, on stand-in rivers

# %%
found = {
    case: tuple(t.loc["identified"].tolist()) for case, t in tables("order").items()
}
paper.stand_in(
    "order", {c: o == (1, 1, 1) for c, o in found.items()}, f"We get {by_case(found)}."
)
paper.show_printed("table-1")
estimates = tables("estimates")
gaps = {
    case: (t.loc["conditional", ["φ1", "θ1"]] - t.loc["unconditional", ["φ1", "θ1"]])
    .abs()
    .max()
    for case, t in estimates.items()
}
paper.stand_in(
    "table-1",
    {case: gap < 0.1 for case, gap in gaps.items()},
    f"Close means within 0.1. They differ by {by_case({c: number(g) for c, g in gaps.items()})}.",
)
paper.show_printed("table-2")
sums = paper.printed("table-2")
paper.claim(
    "table-2",
    (sums.loc["unconditional"] <= sums.loc["conditional"]).all(),
    "This is true of every record, so it says nothing about forecasts.",
)
claims = tables("claims")


def settle(item: str, claim: str, remark: str = "") -> None:
    """Give the verdict on a claim. If it has several trials, they must agree."""
    rows = {case: table.filter(like=claim, axis=0) for case, table in claims.items()}
    holds = {
        c: r["holds"].iloc[0] if r["holds"].nunique(False) == 1 else None
        for c, r in rows.items()
    }
    errors = {
        case: f"{number(r['RMSE'].iloc[0])} against {prose.span(r.iloc[:, 1])}"
        for case, r in rows.items()
    }
    paper.stand_in(
        item, holds, f"The RMSE one year ahead is {by_case(errors)}. {remark}"
    )


best = {
    c: t.drop("exact")["RMSE, one origin"].idxmin()
    for c, t in tables("by-method").items()
}
settle(
    "figures-6-7",
    "unconditional",
    f"From one origin, the best of the three is {by_case(best)}.",
)

# %% [markdown]
# ## Fuzzy regression, on stand-in rivers
#
# The model is the one that the paper prefers: two lags, and symmetric triangles. A river has only a
# few test years, so most gaps are within chance. The [60 rivers](../rivers/method.ipynb) can tell
# more.

# %%
paper.show_printed("two-lags")
settle("two-lags", "two lags")
paper.show_printed("equation-30")
spreads = {
    c: t.iloc[0][["spread 1", "spread 2"]] for c, t in tables("symmetric-2").items()
}
paper.stand_in(
    "equation-30",
    {case: pair.min() < 1e-6 for case, pair in spreads.items()},
    "A linear programme ends at a corner, where some unknowns are often zero.",
)
paper.show_printed("table-5", "Rows are the skews, and each RMSE is a mean over h.")
paper.claim("table-5", None, "The winner turns on the level h and on the objective.")
settle("contest", "ARIMA")

# %% [markdown]
# ## Not counted

# %%
paper.remaining()
