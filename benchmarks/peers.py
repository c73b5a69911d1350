"""Time one peer, in its own environment: peers.py NAME DATA.npz. The last line printed is JSON."""

import json
import sys
from typing import Any

import numpy as np
from timing import Predict, arima_tasks, epoch_tasks, quickest, rmse, time_to_target


def toolbox(X: np.ndarray, y: np.ndarray, epochs: int, rules: int, shape: str) -> Predict:
    from anfis_toolbox import ANFISRegressor

    model = ANFISRegressor(
        n_mfs=2, mf_type=shape, optimizer="hybrid", epochs=epochs, random_state=0
    )
    return model.fit(X, y).predict


def xanfis(X: np.ndarray, y: np.ndarray, epochs: int, rules: int, shape: str) -> Predict:
    """With standardised inputs, whole batches and Adam at 0.01, which suit it best."""
    from xanfis import AnfisRegressor

    mean, scale = X.mean(axis=0), X.std(axis=0)
    model = AnfisRegressor(
        num_rules=rules,
        mf_class={"bell": "GBell", "gaussian": "Gaussian"}[shape],
        epochs=epochs,
        batch_size=len(y),
        optim_params={"lr": 0.01},
        early_stopping=False,
        valid_rate=None,
        verbose=False,
    ).fit((X - mean) / scale, y)
    return lambda new: model.predict((new - mean) / scale)


def pyfume(data: Any) -> dict[str, dict[str, float]]:
    import pandas as pd
    from pyfume import BuildTSFIS, SugenoFISTester

    np.random.seed(0)  # noqa: NPY002 - pyFUME draws from the global generator
    table = pd.DataFrame(np.column_stack([data["leaf_X"], data["leaf_y"]]), columns=list("abcdfy"))
    settings = {"data_split_method": "no_split", "save_simpful_code": False, "verbose": False}
    seconds, model = quickest(lambda: BuildTSFIS(dataframe=table, nr_clus=4, **settings), 1)
    names = list(table)[:-1]

    def predict(X: np.ndarray) -> np.ndarray:
        return SugenoFISTester(model.model, X, variable_names=names).predict()[0]

    error = rmse(predict, data["later_X"], data["later_y"])
    return {"clustered fit": {"seconds": seconds, "rmse": error}}


def statsforecast(data: Any) -> dict[str, dict[str, float]]:
    from statsforecast.models import ARIMA

    def fit(series: np.ndarray, order: tuple[int, ...]) -> float:
        return ARIMA(order, method="CSS-ML").fit(series).model_["loglik"]

    return arima_tasks(fit, data)


if __name__ == "__main__":
    name, data = sys.argv[1], dict(np.load(sys.argv[2]))
    if name in ("pyfume", "statsforecast"):
        results = {"pyfume": pyfume, "statsforecast": statsforecast}[name](data)
    else:
        fit = {"anfis-toolbox": toolbox, "xanfis": xanfis}[name]
        results = epoch_tasks(fit, data)
        results["to target"] = time_to_target(fit, data, [50, 100, 200, 400])
    print(json.dumps(results))
