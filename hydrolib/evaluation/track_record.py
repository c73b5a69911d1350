"""How a forecaster would have done, lead by lead."""

from collections.abc import Iterable

import pandas as pd

from hydrolib.evaluation.backtest import hindcast
from hydrolib.evaluation.scores import interval_scores, scores
from hydrolib.forecasters.base import Forecaster


def track_record(
    fitted: Forecaster, record: pd.DataFrame, leads: Iterable[int], level: float
) -> pd.DataFrame:
    """Score a model against persistence, on the part of the record after its training period."""
    rows = {}
    for lead in leads:
        table = hindcast(fitted, record, len(fitted.record_), lead=lead, level=level)
        table = table.assign(latest=record["flow"].shift(lead)).dropna()
        own, rival = (
            scores(table["observed"], table[name], reference=table["latest"])
            for name in ("forecast", "latest")
        )
        rows[lead] = {
            "NSE": own["nse"],
            "RMSE": own["rmse"],
            "RMSE of persistence": rival["rmse"],
            "skill": own["skill"],
            "coverage": interval_scores(table)["coverage"],
            "forecasts": len(table),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("lead")
