"""A model's settings are the arguments of its `__init__`, as in scikit-learn.

Forecasters do not inherit this from scikit-learn, because importing it takes longer than a forecast
from a saved model does.
"""

import inspect
from typing import Any, Self

from hydrolib_io.errors import InputError


class HasSettings:
    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the settings. `deep` adds those of inner models, named as "model__order"."""
        settings = {name: getattr(self, name) for name in self._defaults()}
        for name, value in list(settings.items()):
            if deep and hasattr(value, "get_params") and not isinstance(value, type):
                settings |= {f"{name}__{key}": item for key, item in value.get_params().items()}
        return settings

    def set_params(self, **settings: Any) -> Self:
        """Change settings, by the names that `get_params` gives."""
        for key in sorted(settings, key=len):  # an inner model is replaced before it is changed
            name, _, inner = key.partition("__")
            if name not in self._defaults():
                raise InputError(
                    f"{type(self).__name__} has no setting {name!r}. "
                    f"Its settings are {list(self._defaults())}."
                )
            if inner:
                getattr(self, name).set_params(**{inner: settings[key]})
            else:
                setattr(self, name, settings[key])
        return self

    def __repr__(self) -> str:
        changed = [
            f"{name}={getattr(self, name)!r}"
            for name, default in self._defaults().items()
            if repr(getattr(self, name)) != repr(default)
        ]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        """scikit-learn's tools, such as `check_is_fitted`, ask for these."""
        from sklearn.base import BaseEstimator

        return BaseEstimator().__sklearn_tags__()

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        named = inspect.signature(cls).parameters
        return {
            name: named[name].default
            for name in sorted(named)
            if named[name].kind is not inspect.Parameter.VAR_KEYWORD
        }


def clone(model: Any) -> Any:
    """Return an unfitted copy."""
    import sklearn.base

    return sklearn.base.clone(model)
