"""Auto against persistence and gradient boosting: fit on half of each basin, test on the other."""

import time
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from panel import basins
from sklearn.ensemble import HistGradientBoostingRegressor

import hydrolib as hl


def boosting(record: pd.DataFrame, half: int, lead: int) -> pd.Series:
    """Forecast the change in √flow from √lags, season, wetness and temperature."""
    flow, rain = np.sqrt(record["flow"]), record["precip"]
    angle = 2 * np.pi * record.index.day_of_year / 365.25
    lags = [series.shift(k) for series in (flow, np.sqrt(rain)) for k in range(3)]
    slow = [rain.ewm(halflife=days).mean() for days in (7, 30)]
    X = pd.concat([*lags, *slow, record["temp"]], axis=1, ignore_index=True).shift(lead)
    X = np.column_stack([X, np.cos(angle), np.sin(angle)])
    change = flow.diff(lead)
    known = change.notna() & (np.arange(len(record)) < half)
    model = HistGradientBoostingRegressor(random_state=0).fit(X[known], change[known])
    return (flow.shift(lead) + model.predict(X)).clip(lower=0) ** 2


def measure(path: Path) -> list[dict[str, float]]:
    record = hl.read_record(path)
    half, began = len(record) // 2, time.process_time()
    model = hl.Auto().fit(record[:half])
    seconds, rows = time.process_time() - began, []
    for lead in (1, 3, 7):
        table = model.predict_interval(record, lead)[half:].assign(observed=record["flow"])
        table = table.assign(
            boosting=boosting(record, half, lead), latest=record["flow"].shift(lead)
        ).dropna()
        auto, trees, latest = (
            hl.scores(table["observed"], table[name], reference=table["latest"])
            for name in ("forecast", "boosting", "latest")
        )
        inside = table["observed"].between(table["lower"], table["upper"])
        rows.append(
            {
                "lead": lead,
                "NSE": auto["nse"],
                "skill": auto["skill"],
                "skill of boosting": trees["skill"],
                "ahead of boosting": auto["mse"] < trees["mse"],
                "NSE over persistence": auto["nse"] - latest["nse"],
                "coverage": inside.mean(),
                "coverage, top tenth": inside[
                    table["forecast"] >= table["forecast"].quantile(0.9)
                ].mean(),
                "seconds to fit": seconds,
            }
        )
    return rows


if __name__ == "__main__":
    results = Parallel(-1)(delayed(measure)(path) for path in basins())
    by_lead = pd.DataFrame([row for rows in results for row in rows]).astype(float).groupby("lead")
    for statistic in ("median", "mean", "min", "max"):
        print(f"\n{statistic} over basins", by_lead.agg(statistic).T.round(3), sep="\n")
