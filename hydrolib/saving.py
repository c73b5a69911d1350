"""Models as JSON. A file holds only data, and the names of classes from a fixed list."""

import base64
import importlib
import json
import math
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrolib_io.checksums import digest
from hydrolib_io.errors import InputError
from hydrolib_io.files import write_for_user
from hydrolib_io.steps import safely_stamped

# A file keeps these classes' attributes. To rename or add one, raise the version, and migrate.
VERSION = 1
START = '{"format": "hydrolib-model"'
HOMES = {
    "hydrolib.forecasters.ar": "AR",
    "hydrolib.forecasters.arima.model": "ARIMA",
    "hydrolib.forecasters.arima.statespace": "Structure",
    "hydrolib.forecasters.auto.carryover": "Carryover",
    "hydrolib.forecasters.auto.ensemble": "Fit RuleEnsemble",
    "hydrolib.forecasters.auto.features": "Features",
    "hydrolib.forecasters.auto.model": "Auto",
    "hydrolib.forecasters.auto.simple": "SimpleMix",
    "hydrolib.forecasters.baselines": "Climatology Persistence",
    "hydrolib.forecasters.blends": "PConvex ResidualHybrid",
    "hydrolib.forecasters.lagged": "Lagged",
    "hydrolib.forecasters.parts.bands": "ErrorBands",
    "hydrolib.forecasters.parts.scales": "Scale",
    "hydrolib.forecasters.parts.seasons": "SeasonalCycle",
    "hydrolib.forecasters.transformed": "Transformed",
    "hydrolib.fuzzy.anfis": "ANFIS",
    "hydrolib.fuzzy.growth": "GrownANFIS",
    "hydrolib.fuzzy.his": "HIS",
    "hydrolib.fuzzy.imported": "Drawn ImportedFIS WeightedPremises",
    "hydrolib.fuzzy.memberships": "Bell Gaussian Trapezoidal Triangular",
    "hydrolib.fuzzy.regression": "FuzzyRegression",
    "hydrolib.fuzzy.sugeno": "Premises",
    "sklearn.linear_model._base": "LinearRegression",
}
CLASSES = {name: home for home, names in HOMES.items() for name in names.split()}
LONGEST_INDEX = 10**7


class Savable:
    """A model that can be written to a file."""

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fitted model as JSON, for `load_model`. A forecaster's record goes with it.

        An earlier model at `path` is replaced, but no other file. A model that holds a regressor
        from elsewhere cannot be saved, except scikit-learn's `LinearRegression`.
        """
        if not any(name.endswith("_") for name in vars(self)):
            raise InputError(f"This {type(self).__name__} is not fitted. Call fit before save.")
        model = _Writer().write(self)
        rest = json.dumps({"format_version": VERSION, "sha256": digest(model), "model": model})
        write_for_user(path, f"{START}, {rest[1:]}\n", replaces=START)


def load_model(path: str | PathLike[str]) -> Any:
    """Return the model that `save` wrote, or the regressor in a MATLAB `.fis` file.

    Nothing in the file is run.

    Examples
    --------
    >>> import pathlib, tempfile, hydrolib as hl
    >>> model = hl.AR(2).fit(hl.load_record("nile"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     model.save(file := pathlib.Path(folder, "model.json"))
    ...     hl.load_model(file).forecast(3).equals(model.forecast(3))
    True
    """
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot open {path} ({error.strerror}). Check the path.") from None
    if b"[System]" in data[:2000] or Path(path).suffix.lower() == ".fis":
        from hydrolib.fuzzy.imported import from_fis

        return from_fis(data, str(path))
    try:
        stored = json.loads(data)
        if stored["format"] == "hydrolib-model" and stored["format_version"] > VERSION:
            raise InputError(f"{path} comes from a later hydrolib-book. Upgrade to load it.")
        whole = stored["format_version"] == VERSION and stored["sha256"] == digest(stored["model"])
        if whole and isinstance(model := _Reader().read(stored["model"]), Savable):
            return model
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        pass
    raise InputError(f"{path} is damaged, or is no model of hydrolib's. Fit and save it again.")


class _Writer:
    """Turns values into JSON's own, or into [kind, ...]. What is shared is written once."""

    def __init__(self) -> None:
        self.seen: dict[
            int, tuple[int, Any]
        ] = {}  # the value is held, so that its id stays its own

    def write(self, value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, float) and not math.isfinite(value):
            return ["float", str(value)]
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if id(value) in self.seen:
            return ["again", self.seen[id(value)][0]]
        kind, *parts = _parts(value)
        written = [kind, *map(self.write, parts)]
        self.seen[id(value)] = len(self.seen), value
        return written


def _parts(value: Any) -> list[Any]:
    name = type(value).__name__
    if type(value) in (list, tuple):
        return [name, *value]
    if isinstance(value, slice | range):
        return [name, value.start, value.stop, value.step]
    if isinstance(value, dict):
        return ["dict", *(part for pair in value.items() for part in pair)]
    if isinstance(value, np.ndarray):
        if value.dtype.kind in "OU":
            return ["words", *value.tolist()]
        return ["array", value.dtype.str, value.shape, base64.b64encode(value.tobytes()).decode()]
    if isinstance(value, pd.DatetimeIndex):
        zone = value.tz and str(value.tz)
        stamps = (value.tz_convert(None) if zone else value).to_numpy()
        return [
            "dates",
            stamps[:1] if value.freq else stamps,
            len(value),
            value.freqstr,
            zone,
            value.name,
        ]
    if isinstance(value, pd.RangeIndex):
        return ["index", range(value.start, value.stop, value.step), value.name]
    if isinstance(value, pd.Index):
        return ["index", value.tolist(), value.name]
    if isinstance(value, pd.Series):
        return ["series", value.to_numpy(), value.index, value.name]
    if isinstance(value, pd.DataFrame):
        return ["frame", value.to_numpy(dtype=float), value.index, value.columns, value.attrs]
    if CLASSES.get(name) != type(value).__module__:
        raise InputError(
            f"A model that holds a {name} cannot be saved, as that is not part of hydrolib. Use "
            "ANFIS, HIS, FuzzyRegression or LinearRegression, or fit it anew each time."
        )
    state = dict(value.__getstate__() or {})
    state.pop("_sklearn_version", None)
    return ["object", name, state]


class _Reader:
    def __init__(self) -> None:
        self.seen: list[Any] = []

    def read(self, written: Any) -> Any:
        if not isinstance(written, list):
            return written
        kind, *parts = written
        if kind in ("float", "again"):
            return float(parts[0]) if kind == "float" else self.seen[parts[0]]
        self.seen.append(value := _MAKERS[kind](*map(self.read, parts)))
        return value


def _array(dtype: str, shape: tuple[int, ...], data: str) -> np.ndarray:
    return np.frombuffer(base64.b64decode(data), dtype).reshape(shape).copy()


def _dates(stamps: np.ndarray, length: int, step: Any, zone: Any, name: Any) -> pd.DatetimeIndex:
    dates = safely_stamped(pd.DatetimeIndex(stamps, name=name))
    dates = dates.tz_localize("UTC").tz_convert(zone) if zone else dates
    if not (step and len(dates)):
        return dates
    periods = min(length, LONGEST_INDEX)
    return pd.date_range(dates[0], periods=periods, freq=step, name=name, unit=dates.unit)


def _frame(values: np.ndarray, index: pd.Index, columns: pd.Index, attrs: dict) -> pd.DataFrame:
    frame = pd.DataFrame(values, index, columns)
    frame.attrs = attrs
    return frame


def _object(name: str, state: dict[str, Any]) -> Any:
    kind = getattr(importlib.import_module(CLASSES[name]), name)
    # A later scikit-learn may expect settings that the file's version lacked.
    value = kind() if name == "LinearRegression" else object.__new__(kind)
    vars(value).update(state)
    return value


_MAKERS: dict[str, Any] = {
    "list": lambda *items: list(items),
    "tuple": lambda *items: items,
    "slice": slice,
    "range": range,
    "dict": lambda *parts: dict(zip(parts[::2], parts[1::2], strict=True)),
    "words": lambda *words: np.array(words, dtype=object),
    "array": _array,
    "dates": _dates,
    "index": lambda values, name: pd.Index(values, name=name),
    "series": lambda values, index, name: pd.Series(values, index, name=name),
    "frame": _frame,
    "object": _object,
}
