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

from hydrolib import plots
from hydrolib.book import Replication, number, prose, show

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
# how the intercept's width is shared between left and right, so $(1-h)(1+k_0)s_0$ is constant.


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
drift = max(
    np.ptp(whole_width(t).to_numpy()) for t in tables("skewed-spreads").values()
)
paper.claim(
    "table-6",
    len(slips) <= 0.1 * table_6.size and drift < 1e-4,
    f"The product is {constant:.1f} in {table_6.size - len(slips)} of {table_6.size} printed "
    f"cells. We take {prose.listing(slips)} for slips. On our rivers it varies by {number(drift)}.",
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
paper.stand_in(
    "table-2",
    {
        c: t.loc["unconditional", "SSE"] < t.loc["conditional", "SSE"]
        for c, t in estimates.items()
    },
    "The two sums measure different things, so the smaller one is not a better forecast.",
)
best = {
    c: t.drop("exact")["RMSE, one origin"].idxmin()
    for c, t in tables("by-method").items()
}
paper.stand_in(
    "figures-6-7",
    {case: method == "unconditional" for case, method in best.items()},
    f"Among the paper's three methods, the lowest RMSE goes to {by_case(best)}.",
)

# %% [markdown]
# ## Fuzzy regression, on stand-in rivers

# %%
by_skew = {
    c: t.set_index("skew", append=True)["test RMSE"]
    for c, t in tables("by-skew").items()
}
best = {case: errors[1].idxmin() for case, errors in by_skew.items()}
paper.stand_in(
    "table-5",
    {case: skew == "symmetric" for case, skew in best.items()},
    f"With one lag, the best skew in the test years is {by_case(best)}.",
)
pairs = {case: errors[:, "symmetric"] for case, errors in by_skew.items()}
paper.stand_in(
    "two-lags",
    {case: pair[2] < pair[1] for case, pair in pairs.items()},
    "Test RMSE with two lags and one: "
    + by_case(
        {case: f"{number(p[2])} against {number(p[1])}" for case, p in pairs.items()}
    )
    + ".",
)
rmse = {case: table["RMSE"] for case, table in tables("out-of-sample").items()}
paper.stand_in(
    "contest",
    {case: r["Fuzzy regression"] < r["ARIMA"] for case, r in rmse.items()},
    "On the same years and at the same lead, the RMSEs are "
    + by_case(
        {
            c: f"{r['Fuzzy regression']:.1f} against {r['ARIMA']:.1f}"
            for c, r in rmse.items()
        }
    )
    + ".",
)

# %% [markdown]
# ## Other figures

# %%
paper.remaining()
