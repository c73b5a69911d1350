"""Do the networks explode? Fit on half of each river, and test on the other."""

import pandas as pd
from joblib import Parallel, delayed
from rivers import river, sources

import hydrolib as hl

LAGS = {"flow_lags": [1, 2], "precip_lags": [0, 1, 2]}
PLAIN = {"transform": "log", "offset": None, "linear_tail": False}
MODELS = {
    **{f"HIS, {t}": hl.Lagged(hl.HIS(4), transform=t, **LAGS) for t in (None, "sqrt", "log")},
    "ANFIS, log": hl.Lagged(hl.ANFIS(), transform="log", **LAGS),
    "plain HIS, plain log": hl.Lagged(hl.HIS(4, plain=True), **PLAIN, **LAGS),
}


def measure(source: str) -> pd.DataFrame:
    return hl.compare(MODELS, river(source), split=0.5).scores


if __name__ == "__main__":
    scores = pd.concat(Parallel(-1)(delayed(measure)(source) for source in sources()))
    by_model = scores.assign(worse=scores["skill"] < 0).groupby("model", sort=False)
    summary = by_model["nse"].agg(["median", "min"]).assign(worse=by_model["worse"].sum())
    summary.columns = ["median NSE", "lowest NSE", "worse than persistence"]
    print(summary.to_string(float_format="{:.3g}".format))
