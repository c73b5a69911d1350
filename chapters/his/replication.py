# %% [markdown]
# # Replication
#
# We found no public copy of the records that Nayak et al. (2007) used for the Narmada at Manot and
# the Kentucky at Lock 10. Three other rivers stand in. They show whether the paper's claims carry
# over, and **cannot confirm or refute its numbers**. Only its arithmetic can be checked directly.

# %%
import pandas as pd

import hydrolib as hl
from hydrolib.book import Replication, number, prose, show

# %%
paper = Replication("his")
cases = paper.available_cases()
claims = {case: paper.study_table(case, "claims") for case in cases}


def settle(item: str, row: int, measure: str) -> None:
    """Give the verdict on one row of the studies' tables of claims."""
    rows = {case: table.iloc[row] for case, table in claims.items()}
    figures = [
        f"{number(r['HIS'])} and {number(r['ANFIS'])} ({case})"
        for case, r in rows.items()
    ]
    evidence = f"{measure}, for HIS and ANFIS: {'; '.join(figures)}." if measure else ""
    paper.stand_in(item, {case: r["holds"] for case, r in rows.items()}, evidence)


# %% [markdown]
# ## What can be checked directly

# %%
black = hl.load_record("black-river")["2012-01":"2012-03"]
counts = {}
for name, regressor in {
    "HIS": hl.HIS(n_rules=3, epochs=0),
    "ANFIS": hl.ANFIS(2, membership="gaussian", epochs=0),
}.items():
    model = hl.Lagged(regressor, flow_lags=[1, 2, 3], precip_lags=[16, 17, 18])
    fit = model.fit(black).regressor_
    counts[name] = fit.n_rules_, fit.n_premise_parameters_, fit.n_consequent_parameters_

# %%
paper.compare("counts", pd.DataFrame(counts, ["rules", "premise", "consequent"]).T)

# %% [markdown]
# The noise-to-signal ratio is close to the RMSE divided by the standard deviation of the flow,
# which the paper gives as 387.91 m³/s for the Narmada's validation year. A peak error is (observed
# − computed) / observed, and the text gives the flows behind one row of Table 2.

# %%
printed = paper.printed("table-1")
ratios = {m: printed.loc[f"Narmada, {m}, validation", "RMSE"] / 387.91 for m in counts}
paper.compare(
    "noise-to-signal",
    pd.DataFrame(ratios, ["noise to signal"]),
    reason=f"The HIS ratio should be {ratios['HIS']:.3f}; we infer a misprint.",
)
observed, computed = 2010.28, pd.Series({"HIS": 2082.25, "ANFIS": 1971.63})
needed = observed * (1 - paper.printed("peak-errors")["ANFIS"].item() / 100)
paper.compare(
    "peak-errors",
    (100 * (1 - computed / observed)).to_frame("peak error (%)").T,
    reason=f"The printed ANFIS error needs {needed:,.1f} m³/s, where the text has "
    f"{computed['ANFIS']:,.2f}. Two digits may have changed places.",
)

# %% [markdown]
# ## The scores, on stand-in rivers
#
# The paper has no baseline. We add persistence, which shows how much of an efficiency is there for
# the taking. The daily cases use same-day rain, as the paper does.

# %%
paper.show_printed("table-1", "RMSE is in m³/s.")
ours = pd.DataFrame(
    {case: paper.study_table(case, "performance")["NSE"] for case in cases}
)
ours = ours.filter(like="validation", axis=0).rename(lambda row: row.partition(",")[0])
show.table(
    "stand-ins",
    ours.T.rename_axis("stand-in"),
    "Our validation efficiencies.",
    decimals=3,
)
paper.stand_in(
    "table-1",
    ours.loc["HIS"].gt(ours.loc["ANFIS"]).to_dict(),
    "The test is that HIS validates better than ANFIS, as printed. On the hourly record, "
    f"persistence alone has an efficiency of {ours.loc['Persistence', 'black-river']:.3f}.",
)
if missing := [case for case in paper.chapter.cases if case not in cases]:
    show.note(
        f"Left out, because it has not been downloaded: {prose.listing(missing)}."
    )

# %% [markdown]
# ## The claims
#
# Our HIS has the guards of the [method page](method.ipynb), and our ANFIS has a ridge. Both overfit
# less than their plain forms. The time that ANFIS takes grows with its epochs, which the paper does
# not give.

# %%
settle("variance", 0, "Validation NSE")
settle("parameters", 1, "Parameters")
settle("speed", 2, "")
settle("peaks", 3, "Mean absolute error of three peaks in percent")
settle("overfitting", 4, "NSE lost from calibration to validation")
rules = {c: paper.study_table(c, "cross-validation")["picked"].idxmax() for c in cases}
paper.stand_in(
    "figure-8",
    {case: count in (3, 4) for case, count in rules.items()},
    f"It picks {prose.listing(f'{count} ({case})' for case, count in rules.items())}.",
)
spread = pd.DataFrame(
    {case: paper.study_table(case, "spread")["RMSE"] for case in cases}
)
growth = spread.iloc[0] / spread.iloc[1]
paper.stand_in(
    "figures-13-14",
    (growth < 2).to_dict(),
    f"The RMSE in the highest tenth of flows is {growth.min():.0f} to {growth.max():.0f} times "
    "that in the rest. We would count anything under 2 as not growing.",
)

# %% [markdown]
# ## Other figures

# %%
paper.remaining()
