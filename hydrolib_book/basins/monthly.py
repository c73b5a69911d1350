"""Puspitasari's selection and Goyo's blend, on a river's months."""

from typing import Any

import pandas as pd
from sklearn.compose import TransformedTargetRegressor
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import hydrolib as hl
from hydrolib.fuzzy.growth import GrownANFIS
from hydrolib_book.basins.claims import MAIN
from hydrolib_book.basins.measures import Rows, gain, skills

LAGS = [1, 2, 3]
# Neither paper used a river, or says how long it trains. Each reading has whether the seasons are
# removed, and a factor on the epochs.
READINGS = {MAIN: (True, 1), "seasons left in": (False, 1), "three times the epochs": (True, 3)}
METHODS = ["Climatology", "Persistence", "AR", "ARIMA", "ANFIS", "Blend", "Perceptron"]


def monthly(data: pd.DataFrame) -> Rows:
    for reading, (deseasonalise, effort) in READINGS.items():
        yield from _one_reading(data[["flow"]], reading, deseasonalise, effort)


def _one_reading(data: pd.DataFrame, reading: str, deseasonalise: bool, effort: int) -> Rows:
    """All models share one scale and one way back."""
    training = hl.split_record(data, 0.7)[0]
    scale: dict[str, Any] = {"transform": "sqrt" if training["flow"].min() >= 0 else None}
    scale["deseasonalise"] = deseasonalise
    scaled = hl.Transformed(hl.Climatology(), **scale).fit(training).model_.record_
    chosen = hl.select_anfis(scaled, 3, epochs=10 * effort)
    first_lag = int(chosen.steps["chosen"].idxmax()) + 1
    arima = hl.ARIMA((2, 0, 2), method="exact" if scaled["flow"].hasnans else "unconditional")
    anfis = hl.Lagged(hl.ANFIS(membership="gaussian", epochs=30 * effort, ridge=0), flow_lags=LAGS)
    perceptron = MLPRegressor(hidden_layer_sizes=(8,), activation="tanh", solver="lbfgs", alpha=1)
    network = TransformedTargetRegressor(
        make_pipeline(StandardScaler(), perceptron), transformer=StandardScaler()
    )
    on_scale = {
        "AR": hl.AR(1),
        "Blend": hl.PConvex(arima, anfis),
        "ARIMA": arima,
        "ANFIS": anfis,
        "Perceptron": hl.Lagged(network, flow_lags=LAGS),
        "Selected ANFIS": chosen.model,
        "smallest": hl.Lagged(GrownANFIS(2, epochs=10 * effort), flow_lags=[first_lag]),
        "largest": hl.Lagged(GrownANFIS(3, epochs=10 * effort), flow_lags=LAGS),
    }
    models: dict[str, hl.Forecaster] = {n: hl.Transformed(m, **scale) for n, m in on_scale.items()}
    if reading == MAIN:
        models |= {"Climatology": hl.Climatology(), "Auto": hl.Auto()}
    result = hl.compare(models, data, split=0.7)
    mse = result.scores["mse"]
    # Where the test chooses the smallest or the largest network itself, the effect is a tie.
    yield gain("additions", mse["Selected ANFIS"], mse["smallest"], reading)
    yield gain("stopping", mse["Selected ANFIS"], mse["largest"], reading)
    yield gain("blend-arima", mse["Blend"], mse["ARIMA"], reading)
    yield gain("blend-network", mse["Blend"], mse["Perceptron"], reading)
    yield gain("far-better", mse["Blend"], mse[["ARIMA", "Perceptron"]].min(), reading)
    if reading == MAIN:
        yield from skills(result, [*METHODS, "Selected ANFIS", "Auto"], "Climatology")
