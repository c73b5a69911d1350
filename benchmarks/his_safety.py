"""Does HIS explode? Fit on half of each basin, test on the other, under every transform."""

from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed
from panel import basins

import hydrolib as hl

LAGS = {"flow_lags": [1, 2], "precip_lags": [0, 1, 2]}
MODELS = {
    str(transform): hl.Lagged(hl.HIS(4), transform=transform, **LAGS)
    for transform in (None, "sqrt", "log", "box-cox")
} | {
    "plain, log": hl.Lagged(
        hl.HIS(4, plain=True), transform="log", offset=0.01, linear_tail=False, **LAGS
    )
}


def efficiencies(path: Path) -> dict[str, float]:
    record = hl.read_record(path)
    tables = {n: hl.backtest(m, record, split=0.5, level=None) for n, m in MODELS.items()}
    return {n: hl.scores(t["observed"], t["forecast"])["nse"] for n, t in tables.items()}


if __name__ == "__main__":
    nse = pd.DataFrame(Parallel(-1)(delayed(efficiencies)(path) for path in basins()))
    summary = {"median NSE": nse.median(), "lowest NSE": nse.min(), "below 0": (nse < 0).sum()}
    print(pd.DataFrame(summary).to_string(float_format="{:.3g}".format))
