"""Remember what a fitted model works out on demand, such as its fit for each lead."""

import hashlib
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import pandas as pd

Method = TypeVar("Method", bound=Callable[..., Any])


class Memory(dict):
    """Results by method and arguments. They can be worked out again, so a pickle has none."""

    def __reduce__(self) -> tuple:
        return Memory, ()


def remembered(last: int | None = None) -> Callable[[Method], Method]:
    """Keep a method's results with its object: all of them, or only the `last` few."""

    def decorate(method: Method) -> Method:
        @wraps(method)
        def recall(self: Any, *arguments: Any) -> Any:
            results = vars(self).setdefault("_memory", Memory()).setdefault(method.__name__, {})
            key = tuple(_key(argument) for argument in arguments)
            result = results.pop(key) if key in results else method(self, *arguments)
            results[key] = result  # it is now the newest
            if last is not None and len(results) > last:
                del results[next(iter(results))]
            return result

        return cast(Method, recall)

    return decorate


def forget(model: Any, *, keep: tuple[str, ...] = ()) -> None:
    """Drop the results of all methods but those named in `keep`."""
    old = vars(model).get("_memory", {})
    model._memory = Memory({name: old[name] for name in keep if name in old})


def _key(argument: Any) -> Any:
    """Know a record by what it holds, as its owner may have changed it since."""
    if not isinstance(argument, pd.DataFrame):
        return argument
    values = hashlib.sha256(argument.to_numpy().tobytes()).digest()
    return str(argument.index[0]), tuple(argument), values
