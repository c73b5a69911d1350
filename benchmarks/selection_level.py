"""Do the tests of select_anfis hold their 5% level on 200 linear series of 200 values?"""

import time

import numpy as np
import pandas as pd

import hydrolib as hl
from hydrolib.stats import replicate, simulate


def select(rng: np.random.Generator, test: str) -> dict[str, float]:
    series, began = (
        simulate(lambda last, before: 0.5 * last + 0.4 * before, 200, rng),
        time.process_time(),
    )
    chosen = hl.select_anfis(series, test=test)
    return {
        "third function": chosen.n_mfs == 3,
        "lags 1 and 2": chosen.lags == [1, 2],
        "extra rule": chosen.n_rules > chosen.n_mfs,
        "seconds each": time.process_time() - began,
    }


if __name__ == "__main__":
    results = {
        test: replicate(select, 200, seed=0, test=test).mean() for test in ("f", "bootstrap")
    }
    print(pd.DataFrame(results).T.round(3))
