"""hydrolib beside its peers, in one run on one thread. `make bench` installs them and runs this."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from mackey_glass import mackey_glass_task
from statsmodels.tsa.arima.model import ARIMA
from threadpoolctl import threadpool_limits
from timing import Predict, epoch_tasks, quickest, rmse, time_to_target

import hydrolib as hl
from hydrolib.forecasters.arima.arma import sum_of_squares

HERE = Path(__file__).resolve().parent
ENVIRONMENTS = {"pyfume": "pyfume", "anfis-toolbox": "torch", "xanfis": "torch"}
Results = dict[str, dict[str, float]]


def task_data() -> dict[str, np.ndarray]:
    X, y = mackey_glass_task()
    data = {"glass_X": X[:500], "glass_y": y[:500], "check_X": X[500:], "check_y": y[500:]}
    roots = np.sqrt(hl.load_record("leaf-river"))
    lags = [roots["flow"].shift(k) for k in (0, 1, 2)] + [
        roots["precip"].shift(k) for k in (0, 1, 2)
    ]
    rows = pd.concat(lags, axis=1).dropna().to_numpy()
    for name, part in {"leaf": rows[:4750], "later": rows[4750:9500]}.items():
        data |= {f"{name}_X": part[:, 1:], f"{name}_y": part[:, 0]}
    return data


def ours(data: dict[str, np.ndarray]) -> Results:
    def hybrid(X: np.ndarray, y: np.ndarray, epochs: int, rules: int, shape: str) -> Predict:
        return hl.ANFIS(membership=shape, epochs=epochs, ridge=0).fit(X, y).predict

    def marquardt(X: np.ndarray, y: np.ndarray, epochs: int, rules: int, shape: str) -> Predict:
        return hl.ANFIS(method="levenberg-marquardt", epochs=epochs).fit(X, y).predict

    seconds, model = quickest(lambda: hl.HIS(4).fit(data["leaf_X"], data["leaf_y"]))
    return epoch_tasks(hybrid, data) | {
        "to target": time_to_target(marquardt, data, [1, 2, 3, 5, 10, 20, 50]),
        "clustered fit": {
            "seconds": seconds,
            "rmse": rmse(model.predict, data["later_X"], data["later_y"]),
        },
    }


def peer(name: str, file: Path) -> Results:
    python = HERE / ".envs" / ENVIRONMENTS[name] / "bin" / "python"
    if not python.exists():
        print(f"Skipped {name}: run make bench to install it.", file=sys.stderr)
        return {}
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    command = [python, HERE / "peers.py", name, file]
    printed = subprocess.check_output(command, env=os.environ | threads, cwd=file.parent, text=True)
    print(f"Timed {name}.", file=sys.stderr)
    return json.loads(printed.splitlines()[-1])


def bare_algebra() -> Results:
    """The design matrix, Gram product and Cholesky solve that any hybrid epoch must do."""
    from scipy.linalg import cho_factor, cho_solve

    strengths, inputs = (np.random.default_rng(0).random((k, 4750)) for k in (32, 6))

    def solve() -> np.ndarray:
        design = (strengths[:, None] * inputs).reshape(192, -1)
        return cho_solve(cho_factor(design @ design.T + np.eye(192)), design @ inputs[0])

    return {"large epoch": {"seconds": quickest(solve, 20)[0], "rmse": np.nan}}


def arima() -> tuple[Results, Results]:
    """The error is that of each least-squares method, at its estimate and at statsmodels'."""
    nile, own, theirs = hl.load_record("nile")["flow"], {}, {}
    seconds, fit = quickest(lambda: ARIMA(nile, order=(1, 1, 1)).fit(), 20)
    for method in ("conditional", "unconditional"):
        model = hl.ARIMA((1, 1, 1), method=method)
        own[f"ARIMA, {method}"] = {
            "seconds": quickest(lambda m=model: m.fit(nile), 20)[0],
            "rmse": model.sigma2_**0.5,
        }
        sse = sum_of_squares(np.diff(nile), fit.arparams, -fit.maparams, method)
        theirs[f"ARIMA, {method}"] = {"seconds": seconds, "rmse": (sse / 99) ** 0.5}
    return own, theirs


def fuzzy_sweep() -> tuple[Results, Results]:
    flow = hl.load_record("zayandehrud")["flow"].to_numpy()
    X, y, levels, skews = flow[:-1, None], flow[1:], np.arange(10) / 10, [1, 1.1, 1.2, 1.4]
    ways = (
        lambda: hl.FuzzyRegression().sweep(X, y, h=levels, skew=skews),
        lambda: [hl.FuzzyRegression(h, skew=k).fit(X, y) for k in skews for h in levels],
    )
    own, anew = (
        {"fuzzy sweep": {"seconds": s, "rmse": rmse(fits[-1].predict, X, y)}}
        for s, fits in map(quickest, ways)
    )
    return own, anew


if __name__ == "__main__":
    data = task_data()
    with threadpool_limits(1), tempfile.TemporaryDirectory() as folder:
        np.savez(file := Path(folder, "tasks.npz"), **data)
        (own_arima, statsmodels), (own_sweep, anew) = arima(), fuzzy_sweep()
        own = ours(data) | own_arima | own_sweep
        others = {"bare algebra": bare_algebra(), "statsmodels": statsmodels, "a new problem": anew}
        others |= {name: peer(name, file) for name in ENVIRONMENTS}
    rows = [
        (
            task,
            name,
            1e3 * own[task]["seconds"],
            1e3 * result["seconds"],
            result["seconds"] / own[task]["seconds"],
            own[task]["rmse"],
            result["rmse"],
        )
        for name, results in others.items()
        for task, result in results.items()
    ]
    columns = ["task", "peer", "ms", "peer's ms", "speed-up", "RMSE", "peer's RMSE"]
    print(
        pd.DataFrame(rows, columns=columns)
        .sort_values("task")
        .to_string(index=False, float_format="{:.4g}".format)
    )
