"""The tasks that hydrolib and its peers are timed on. It needs only numpy."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

TARGET_RMSE = 0.0016
Predict = Callable[[np.ndarray], Any]
Fit = Callable[..., Predict]  # (X, y, epochs, rules, shape) -> predict


def quickest(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """Return the least of several timings, which other processes disturb least, and the result."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
        if sum(seconds) > 4:  # long enough to average out a disturbance
            break
    return min(seconds), result


def rmse(predict: Predict, X: np.ndarray, y: np.ndarray) -> float:
    return float(np.sqrt(np.mean((np.ravel(predict(X)) - y) ** 2)))


def per_epoch(
    fit: Fit, data: Any, name: str, epochs: int, rules: int, shape: str
) -> dict[str, float]:
    """Time an epoch as the difference between a long and a short fit, which cancels the set-up."""
    X, y = data[f"{name}_X"], data[f"{name}_y"]
    fit(X, y, 1, rules, shape)  # the first call pays for imports
    short, _ = quickest(lambda: fit(X, y, 2, rules, shape), 3)
    long, predict = quickest(lambda: fit(X, y, 2 + epochs, rules, shape), 5)
    return {"seconds": (long - short) / epochs, "rmse": rmse(predict, X, y)}


def epoch_tasks(fit: Fit, data: Any) -> dict[str, dict[str, float]]:
    return {
        "small epoch": per_epoch(fit, data, "glass", 100, 16, "bell"),
        "large epoch": per_epoch(fit, data, "leaf", 10, 32, "gaussian"),
    }


def arima_tasks(fit: Callable[..., float], data: Any) -> dict[str, dict[str, float]]:
    """Time an exact fit. The log-likelihood that `fit` returns stands in the place of an RMSE."""
    results = {}
    for name, order in {"nile": (1, 1, 1), "months": (2, 0, 1), "days": (2, 0, 1)}.items():
        seconds, loglik = quickest(partial(fit, data[name], order), 20)
        results[f"ARIMA, {name}"] = {"seconds": seconds, "rmse": loglik}
    return results


def time_to_target(fit: Fit, data: Any, ladder: list[int]) -> dict[str, float]:
    """Time the first fit on the ladder of epochs that meets the target, or else the last."""
    for epochs in ladder:

        def work(epochs: int = epochs) -> Predict:
            return fit(data["glass_X"], data["glass_y"], epochs, 16, "bell")

        seconds, predict = quickest(work, 1)
        if (error := rmse(predict, data["check_X"], data["check_y"])) <= TARGET_RMSE:
            return {"seconds": seconds if seconds > 1 else quickest(work)[0], "rmse": error}
    return {"seconds": seconds, "rmse": error}
