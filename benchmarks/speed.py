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
from threadpoolctl import threadpool_limits
from timing import Predict, arima_tasks, epoch_tasks, quickest, rmse, time_to_target

import hydrolib as hl

HERE = Path(__file__).resolve().parent
ENVIRONMENTS = {
    "pyfume": "pyfume",
    "anfis-toolbox": "torch",
    "xanfis": "torch",
    "statsforecast": "statsforecast",
}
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
    return data | {
        "nile": hl.load_record("nile")["flow"].to_numpy(),
        "months": np.log(hl.load_record("flat-brook-monthly")["flow"].to_numpy()),
        "days": roots["flow"].to_numpy(),
    }


def ours(data: dict[str, np.ndarray]) -> Results:
    def hybrid(X: np.ndarray, y: np.ndarray, epochs: int, rules: int, shape: str) -> Predict:
        return hl.ANFIS(membership=shape, epochs=epochs, ridge=0).fit(X, y).predict

    def marquardt(X: np.ndarray, y: np.ndarray, epochs: int, rules: int, shape: str) -> Predict:
        return hl.ANFIS(method="levenberg-marquardt", epochs=epochs).fit(X, y).predict

    def exact(series: np.ndarray, order: tuple[int, ...]) -> float:
        return hl.ARIMA(order, method="exact").fit(pd.Series(series)).loglik_

    seconds, model = quickest(lambda: hl.HIS(4).fit(data["leaf_X"], data["leaf_y"]))
    return (
        epoch_tasks(hybrid, data)
        | arima_tasks(exact, data)
        | {
            "to target": time_to_target(marquardt, data, [1, 2, 3, 5, 10, 20, 50]),
            "clustered fit": {
                "seconds": seconds,
                "rmse": rmse(model.predict, data["later_X"], data["later_y"]),
            },
        }
    )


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


if __name__ == "__main__":
    data = task_data()
    with threadpool_limits(1), tempfile.TemporaryDirectory() as folder:
        np.savez(file := Path(folder, "tasks.npz"), **data)
        own, others = ours(data), {"bare algebra": bare_algebra()}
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
        .to_string(index=False, float_format="{:.6g}".format)
    )
