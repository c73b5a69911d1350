"""Read a rule base on lagged inputs as the regimes of a river."""

import numpy as np
import pandas as pd

from hydrolib.fuzzy.regressor import SugenoRegressor
from hydrolib_io.record import UNKNOWN_UNITS


def regimes(
    model: SugenoRegressor, rows: pd.DataFrame, in_units: pd.DataFrame, units: dict[str, str]
) -> pd.DataFrame:
    """Describe each rule by the times at which it fires.

    `rows` holds the model's inputs, and `in_units` the same before any transform, with `flow`.
    `units` names the units of each of those columns.
    Floods are the highest 2% of flows.
    """
    strengths = model.firing_strengths(rows)
    typical = pd.DataFrame(
        (strengths / strengths.sum(axis=0)).T @ in_units.to_numpy(), columns=in_units.columns
    )

    floods = (in_units["flow"] >= in_units["flow"].quantile(0.98)).to_numpy()

    def amounts(column: str) -> list[str]:
        unit = units[column]
        suffix = "" if unit == UNKNOWN_UNITS else f" {unit}"
        digits = (
            np.format_float_positional(v, 3, fractional=False, trim="-")
            for v in typical[column].round(4)
        )
        return [f"{text}{suffix}" for text in digits]

    clauses = [
        [
            f"{column} is {word} ({amount})"
            for word, amount in zip(model.premises()[column], amounts(column), strict=True)
        ]
        for column in rows
    ]
    table = pd.DataFrame(
        {
            "if": [" and ".join(parts) for parts in zip(*clauses, strict=True)],
            "then the flow averages": amounts("flow"),
            "share of time": strengths.mean(axis=0),
            "share of floods": strengths[floods].mean(axis=0).round(3),
            "line": model.rules()["then"].to_numpy(),
        }
    ).iloc[typical["flow"].argsort()]
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="rule"))
