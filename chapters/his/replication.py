# %% [markdown]
# # Replication
#
# We found no public copy of the records that [Nayak et al. (2007)](#nayak-2007) used for the
# Narmada at Manot and the Kentucky at Lock 10. Three other rivers stand in. They show whether the
# paper's claims carry over, and **cannot confirm or refute its numbers**. Only its arithmetic can
# be checked directly.

# %%
import pandas as pd

import hydrolib as hl
from hydrolib_book import Replication, number, prose, show

# %%
paper = Replication("his")
cases = paper.available_cases()
claims = {
    case: paper.study_table(case, "claims").set_index("claim for HIS", append=True)
    for case in cases
}


def settle(item: str, claim: str, measure: str) -> None:
    """Give the verdict from the plain forms, and add what our guarded ones do."""
    rows = {
        form: pd.DataFrame(
            {
                c: t.loc[form].filter(like=claim, axis=0).iloc[0]
                for c, t in claims.items()
            }
        ).T
        for form in ("plain", "guarded")
    }
    figures = {
        form: "; ".join(
            f"{number(r.HIS)} and {number(r.ANFIS)} ({r.Index})"
            for r in table.itertuples()
        )
        for form, table in rows.items()
    }
    evidence = f"{measure}, for plain HIS and ANFIS: {figures['plain']}. "
    evidence += f"Guarded: {figures['guarded']}."
    paper.stand_in(item, rows["plain"]["holds"].to_dict(), evidence if measure else "")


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
#
# **Each verdict comes from the paper's own, plain networks**, on logarithms with the seasons
# removed. The hourly record has one year to fit on, so its seasons stay in. Our guarded networks
# follow for comparison, and both get the guards. One departure remains in the plain HIS. The
# paper's equation 11 measures distance by a cluster's covariance alone, so a cluster can take all
# the points by growing. We hold each cluster's volume fixed, as Gustafson and Kessel do.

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
settle("table-1", "validates", "The test is that HIS validates better. Validation NSE")
show.text(
    "On the hourly record, persistence alone has an efficiency of",
    f"{ours.loc['Persistence', 'black-river']:.3f}.",
)
if missing := [case for case in paper.chapter.cases if case not in cases]:
    show.note(
        f"Left out, because it has not been downloaded: {prose.listing(missing)}."
    )

# %% [markdown]
# ## The claims
#
# The paper calls the two networks comparable, with efficiencies up to 0.054 apart, so we allow
# 0.06. The time that ANFIS takes grows with its epochs, which the paper does not give. A claim on
# floods is left to chance unless the three highest floods agree.

# %%
settle("variance", "variance", "Validation NSE")
settle("comparable", "comparable", "Validation NSE")
settle("speed", "faster", "")
settle("overfitting", "overfitting", "NSE lost from calibration to validation")
paper.show_printed("peaks", "Each row is a flood, and each value an error.")
settle("peaks", "peaks", "Mean absolute error at three peaks, in percent")
settle("volumes", "volumes", "Mean absolute error of three volumes, in percent")

# %% [markdown]
# The paper takes the number of rules with the lowest cross-validated error, and so do we. If three
# or four rules come within two standard errors of another number, chance decides between them.

# %%
folds = {case: paper.study_table(case, "cross-validation") for case in cases}
rules = {case: table["picked"].idxmax() for case, table in folds.items()}
near = {
    case: (t["mean RMSE"] - t["mean RMSE"][rules[case]] <= 2 * t["error"])[[3, 4]].any()
    for case, t in folds.items()
}
paper.stand_in(
    "figure-8",
    {
        case: True if n in (3, 4) else None if near[case] else False
        for case, n in rules.items()
    },
    f"Of 2 to 7 rules, it picks {prose.listing(f'{n} ({case})' for case, n in rules.items())}.",
)
spread = pd.DataFrame(
    {case: paper.study_table(case, "spread")["ratio"] for case in cases}
)
growth = spread.filter(like="Plain", axis=0)
paper.stand_in(
    "figures-13-14",
    (growth.min() < 2).to_dict(),
    f"The RMSE in the highest tenth of flows is {prose.span(growth.iloc[0], 1)} times that in the "
    f"rest, or {prose.span(growth.iloc[1], 1)} times on the model's own scale. We count a ratio "
    "under 2 on either as not growing.",
)

# %% [markdown]
# ## Other figures

# %%
paper.remaining()
