"""How each paper's claims are tested on one river: at the paper's own step, and out of sample.

Nothing here is tuned. Each model has its paper's settings, and every choice is made on the
training period.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from sklearn.compose import TransformedTargetRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LinearRegression
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from hydrolib.evaluation.comparison import Comparison, compare
from hydrolib.evaluation.floods import find_floods, flood_errors
from hydrolib.evaluation.splitting import split_record
from hydrolib.forecasters.ar import AR
from hydrolib.forecasters.arima.model import ARIMA
from hydrolib.forecasters.auto.model import Auto
from hydrolib.forecasters.base import Forecaster
from hydrolib.forecasters.baselines import Climatology
from hydrolib.forecasters.blends import PConvex
from hydrolib.forecasters.lagged import Lagged
from hydrolib.forecasters.selection import select_anfis
from hydrolib.forecasters.transformed import Transformed
from hydrolib.fuzzy.anfis import ANFIS
from hydrolib.fuzzy.growth import GrownANFIS
from hydrolib.fuzzy.his import HIS
from hydrolib.fuzzy.regression import FuzzyRegression
from hydrolib.fuzzy.threads import one_thread
from hydrolib_book.basins.claims import CLAIMS
from hydrolib_io.errors import InputError
from hydrolib_io.record import longest_stretch, require_precip, require_values
from hydrolib_io.resample import resample
from hydrolib_io.steps import step_name, steps_per_year

Rows = Iterator[dict[str, Any]]
# For each step: its number in a year, the most years that are used, and the fewest values.
STEPS = {"annual": (1, 50, 20), "monthly": (12, 50, 120), "daily": (365.25, 26, 1500)}


def try_claims(record: pd.DataFrame) -> list[dict[str, Any]]:
    """Return a row for each claim, for each method's skill, and for each trait of the river.

    A claim that the record cannot test has a `reason` in place of an `effect`.
    """
    rows = []
    for step, protocol in {"annual": _annual, "monthly": _monthly, "daily": _daily}.items():
        found, reason = [], ""
        try:
            with one_thread(), warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)  # the perceptron's budget
                for row in protocol(_at_step(record, step)):
                    found.append({"step": step, **row})
        except (InputError, np.linalg.LinAlgError) as error:
            reason = str(error)
        settled = {row.get("key") for row in found}
        left = [key for key, claim in CLAIMS.items() if claim.step == step and key not in settled]
        rows += [*found, *({"step": step, "key": key, "reason": reason} for key in left)]
    return rows


def _at_step(record: pd.DataFrame, step: str) -> pd.DataFrame:
    per_year, years, fewest = STEPS[step]
    if steps_per_year(record.index) < per_year:
        raise InputError(f"It needs {step} values, and the record is {step_name(record.index)}.")
    data = require_values(resample(record, step, min_coverage=0.9), fewest, f"The {step} test")
    return data[-round(years * per_year) :]


def _gain(key: str, error: float, rival_error: float) -> dict[str, Any]:
    """The effect is the share of the rival's error that is removed."""
    if not rival_error > 0 or np.isnan(error):
        return {"key": key, "reason": "The rival makes no error that could be measured."}
    return {"key": key, "effect": float(1 - error / rival_error)}


def _skills(result: Comparison, names: list[str], reference: str) -> Rows:
    mse = result.scores["mse"]
    for name in names:
        yield {"method": name, "skill": float(1 - mse[name] / (mse[reference] or np.nan))}


def _annual(data: pd.DataFrame) -> Rows:
    """Safavi's AR(2), and Parviz's ARIMA(1,1,1) and fuzzy regressions."""
    training, test = split_record(data[["flow"]], 0.7)
    # Two of the estimators cannot cross a gap, and all models must see the same years.
    unbroken = longest_stretch(require_values(training, 10, "The training period")["flow"])
    require_values(unbroken.to_frame(), 10, "The training period's longest run without a gap")
    skewed = FuzzyRegression(0.9, skew=1.1, intercept_once=True)
    models: dict[str, Forecaster] = {
        # The projection of the network is the same after any number of epochs.
        **{method: AR(2, method=method, epochs=10) for method in AR.METHODS[1:]},
        "conditional": ARIMA((1, 1, 1), method="conditional"),
        "ARIMA": ARIMA((1, 1, 1), method="unconditional"),
        "one lag": Lagged(FuzzyRegression(), flow_lags=[1]),
        "Fuzzy regression": Lagged(FuzzyRegression(), flow_lags=[1, 2]),
        "skewed": Lagged(skewed, flow_lags=[1, 2]),
        "Climatology": Climatology(),
        "Auto": Auto(),
    }
    fitted = {name: model.fit(unbroken) for name, model in models.items()}
    fitted["AR"] = fitted["burg"]
    result = compare(fitted, data[["flow"]], split=test.index[0], refit=False)
    mse = result.scores["mse"]
    yield _gain("as-good", mse["anfis"], mse[["least-squares", "burg", "forward-backward"]].min())
    yield _gain("better-estimator", mse["anfis"], mse["least-squares"])
    yield _gain("efficient", mse["anfis"], mse["Climatology"])
    yield _gain("unconditional", mse["ARIMA"], mse["conditional"])
    yield _gain("fuzzy", mse["Fuzzy regression"], mse["ARIMA"])
    yield _gain("two-lags", mse["Fuzzy regression"], mse["one lag"])
    yield _gain("symmetric", mse["Fuzzy regression"], mse["skewed"])
    methods = ["Climatology", "Persistence", "AR", "ARIMA", "Fuzzy regression", "Auto"]
    yield from _skills(result, methods, "Climatology")


def _monthly(data: pd.DataFrame) -> Rows:
    """Puspitasari's selection and Goyo's blend. All models share one scale and one way back."""
    data = data[["flow"]]
    training = split_record(data, 0.7)[0]
    scale: dict[str, Any] = {"transform": "sqrt" if training["flow"].min() >= 0 else None}
    scale["deseasonalise"] = True
    scaled = Transformed(Climatology(), **scale).fit(training).model_.record_
    chosen, lags = select_anfis(scaled, 3), [1, 2, 3]
    first = int(chosen.steps["chosen"].idxmax()) + 1
    arima = ARIMA((2, 0, 2), method="exact" if scaled["flow"].hasnans else "unconditional")
    anfis = Lagged(ANFIS(membership="gaussian", epochs=30, ridge=0), flow_lags=lags)
    perceptron = MLPRegressor(hidden_layer_sizes=(8,), activation="tanh", solver="lbfgs", alpha=1)
    network = TransformedTargetRegressor(
        make_pipeline(StandardScaler(), perceptron), transformer=StandardScaler()
    )
    on_scale = {
        "AR": AR(1),
        "ARIMA": arima,
        "ANFIS": anfis,
        "Blend": PConvex(arima, anfis),
        "Perceptron": Lagged(network, flow_lags=lags),
        "Selected ANFIS": chosen.model,
        "smallest": Lagged(GrownANFIS(2), flow_lags=[first]),
        "largest": Lagged(GrownANFIS(3), flow_lags=lags),
    }
    models: dict[str, Forecaster] = {n: Transformed(m, **scale) for n, m in on_scale.items()}
    result = compare(models | {"Climatology": Climatology(), "Auto": Auto()}, data, split=0.7)
    mse, size = result.scores["mse"], (len(chosen.lags), chosen.n_mfs, chosen.n_rules)
    for key, rival, same in (
        ("additions", "smallest", (1, 2, 2)),
        ("stopping", "largest", (3, 3, 3)),
    ):
        if size == same:
            yield {"key": key, "reason": f"The F test chose the {rival} network itself."}
        else:
            yield _gain(key, mse["Selected ANFIS"], mse[rival])
    yield _gain("blend-arima", mse["Blend"], mse["ARIMA"])
    yield _gain("blend-network", mse["Blend"], mse["Perceptron"])
    yield _gain("far-better", mse["Blend"], mse[["ARIMA", "Perceptron"]].min())
    yield from _skills(
        result, ["Climatology", "Persistence", *list(on_scale)[:6], "Auto"], "Climatology"
    )


def _daily(data: pd.DataFrame) -> Rows:
    """Nayak's daily model, which knows the day's own rain; then true forecasts, which do not."""
    rain, flow = require_precip(data), data["flow"]
    in_depth = data.attrs["units"]["flow"] == "mm/day" and data.attrs["units"]["precip"] == "mm"
    traits = {
        "dryness": 1 - flow.mean() / rain.mean() if in_depth else np.nan,
        "snow": rain[data["temp"] < 0].sum() / rain.sum() if "temp" in data else np.nan,
        "flashiness": flow.diff().abs().mean() / flow.mean(),
    }
    yield from ({"trait": name, "value": float(value)} for name, value in traits.items())

    plain = {"offset": None, "linear_tail": False, "deseasonalise": True}
    forms: dict[str, tuple[HIS, ANFIS, dict[str, Any]]] = {
        "": (HIS(4, plain=True), ANFIS(membership="gaussian", epochs=20, ridge=0), plain),
        "-guarded": (HIS(4), ANFIS(membership="gaussian", epochs=20), {}),
    }
    for form, (his, grid, scale) in forms.items():
        pair = {
            name: Lagged(regressor, precip_lags=[0, 1, 2], transform="log", **scale)
            for name, regressor in {"HIS": his, "ANFIS": grid}.items()
        }
        result = compare(pair, data, split=0.5)
        table, nse = result.forecasts, result.scores["nse"]
        yield {"key": f"variance{form}", "effect": float(nse["HIS"])}
        yield {"key": f"comparable{form}", "effect": float(nse["HIS"] - nse["ANFIS"])}
        yield _gain(f"validates{form}", *result.scores["mse"][list(pair)])
        floods = find_floods(table["observed"].where(table["HIS"].notna()), 3)
        errors = [flood_errors(table["observed"], table[name], floods).abs() for name in pair]
        for key, column in {
            "peaks": "error at the peak (%)",
            "volumes": "volume error (%)",
        }.items():
            yield _gain(key + form, errors[0][column].mean(), errors[1][column].mean())

    inputs: dict[str, Any] = {"precip_lags": [1, 2], "transform": "sqrt"}
    models = {
        "AR": AR(3),
        "Linear": Lagged(LinearRegression(), **inputs),
        "HIS": Lagged(HIS(4), **inputs),
        "ANFIS": Lagged(ANFIS(membership="gaussian", epochs=20), **inputs),
    }
    yield from _skills(compare(models, data, split=0.5), ["Persistence", *models], "Persistence")
