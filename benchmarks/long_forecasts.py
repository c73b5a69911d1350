"""How the time of a forecast grows with its steps. Each time includes the fit and the intervals."""

from functools import partial

from sklearn.linear_model import LinearRegression
from statsmodels.tsa.ar_model import AutoReg
from timing import quickest

import hydrolib as hl

LEAF = hl.load_record("leaf-river")


def ours() -> None:
    hl.AR(2).fit(LEAF).forecast(365)


def theirs() -> None:
    fit = AutoReg(LEAF["flow"], 2).fit()
    fit.get_prediction(len(LEAF), len(LEAF) + 364).summary_frame(alpha=0.1)


def lagged(steps: int) -> None:
    model = hl.Lagged(LinearRegression(), precip_lags=[0, 1, 2]).fit(LEAF)
    model.forecast(steps, precip=[0] * steps)


if __name__ == "__main__":
    for name, work in {"hydrolib": ours, "statsmodels": theirs}.items():
        print(f"AR(2) for 365 steps, {name}: {1000 * quickest(work, 50)[0]:.1f} ms")
    for steps in (10, 20, 40, 80):
        print(
            f"Lagged with known rain, {steps} steps: {quickest(partial(lagged, steps), 2)[0]:.2f} s"
        )
    for name, record in {"Leaf": LEAF, "Au Saumon": hl.load_record("au-saumon")}.items():
        seconds = quickest(partial(hl.GR4J().fit, record[:5479]), 2)[0]
        print(f"GR4J calibrated on 15 years of the {name}: {seconds:.1f} s")
