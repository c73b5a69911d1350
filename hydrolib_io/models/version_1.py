"""Bring a model's file of format 1 into today's layout.

That format listed each object's attributes, as [kind, ...]. Whatever can be worked out from the
record, such as the fits for longer leads, is dropped here.
"""

import base64
import datetime
from typing import Any

import numpy as np
import pandas as pd

from hydrolib_io.models.layout import MODELS, PIECES, Part, attributes
from hydrolib_io.models.values import dates_from, zone_in

# Any other key is the old attribute's name without its outer underscores.
RENAMED = {
    "_consequents": "lines",
    "_line": "linear",
    "_linear_beyond_range": "guarded",
    "_mean": "mean_terms",
    "_variance": "variance_terms",
    "_used": "columns",
}


def read(written: Any) -> Part:
    seen: list[Any] = []  # a value that stood twice was written once, and then by its number

    def value_of(item: Any) -> Any:
        if not isinstance(item, list):
            return item
        kind, *parts = item
        if kind == "float":
            return float(parts[0])
        if kind == "again":
            return seen[parts[0]]
        value = _MAKERS[kind](*map(value_of, parts))
        seen.append(value)
        return value

    return value_of(written)


def _part(kind: str, state: dict[str, Any]) -> Part:
    if kind not in MODELS | PIECES:  # the insides of Auto, and the like
        return Part(kind, {}, state)
    settings = {name: v for name, v in state.items() if kind in MODELS and name == name.strip("_")}
    learned = {RENAMED.get(n, n.strip("_")): v for n, v in state.items() if n not in settings}
    if "lines" in learned:
        learned.setdefault("guarded", kind == "GrownANFIS")
    if kind == "Scale":
        learned["lowest"] *= 2  # the stand-in for a zero was kept, which is half of it
    if kind == "Auto" and learned:
        learned |= {"features": None, "premises": learned["mix"].learned.get("_premises")}
    if kind == "Transformed" and learned:
        scale = learned["scale"].learned
        if scale["power"] == 0 or scale["cycle"]:
            _mark_signed(learned["model"])
    return Part(kind, settings, {key: learned[key] for key in attributes(kind) if key in learned})


def _mark_signed(model: Part) -> None:
    """Let a model of logarithms, and those inside it, forecast below zero."""
    record = model.learned["record"]
    record.attrs["signed"] = True
    if model.kind == "Auto" and record["flow"].min() >= 0:
        model.learned["premises"] = None  # they read inputs that a signed series does not have
    for inner in model.learned.values():
        if isinstance(inner, Part) and "record" in inner.learned:
            _mark_signed(inner)


def _array(dtype: str, shape: tuple[int, ...], data: str) -> np.ndarray:
    return np.frombuffer(base64.b64decode(data), dtype).reshape(shape).copy()


def _dates(stamps: np.ndarray, length: int, step: Any, zone: Any, name: Any) -> pd.Index:
    index = pd.DatetimeIndex(stamps, name=name)
    if not len(index):
        return index
    if zone and zone.startswith("tzfile("):
        zone = zone_in(zone.removeprefix("tzfile(").strip("')"))
    try:
        return dates_from(index, length, step, zone)
    except LookupError:
        # Only a label such as AEST was kept. The times are right in any zone, so take the one in
        # which days start at midnight.
        since_midnight = index[0] - index[0].normalize()
        offset = -since_midnight
        if offset < pd.Timedelta(hours=-10):  # east of Greenwich
            offset += pd.Timedelta(days=1)
        return dates_from(index, length, step, datetime.timezone(offset))


def _frame(values: np.ndarray, index: pd.Index, columns: pd.Index, attrs: dict) -> pd.DataFrame:
    frame = pd.DataFrame(values, index, columns)
    frame.attrs = attrs
    return frame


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
    "object": _part,
}
