"""Does HIS explode? Fit on half of each basin, test on the other, under every transform."""

from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed
from panel import basins
from sklearn.base import clone

import hydrolib as hl

PLAIN = hl.Lagged(hl.HIS(4, plain=True), transform="log", offset=0.01, linear_tail=False)
FORMS = {str(t): hl.Lagged(hl.HIS(4), transform=t) for t in (None, "sqrt", "log", "box-cox")}
MODELS = {
    f"{name}; rain {lags}": clone(model).set_params(flow_lags=[1, 2], precip_lags=lags)
    for lags in ([0, 1, 2], [1, 2, 3])
    for name, model in (FORMS | {"plain, log": PLAIN}).items()
}


def efficiencies(path: Path) -> dict[str, float]:
    record = hl.read_record(path)
    tables = {n: hl.backtest(m, record, split=0.5, level=None) for n, m in MODELS.items()}
    return {n: hl.scores(t["observed"], t["forecast"])["nse"] for n, t in tables.items()}


if __name__ == "__main__":
    nse = pd.DataFrame(Parallel(-1)(delayed(efficiencies)(path) for path in basins()))
    summary = {"median NSE": nse.median(), "lowest NSE": nse.min(), "below 0": (nse < 0).sum()}
    print(pd.DataFrame(summary).to_string(float_format="{:.3g}".format))
