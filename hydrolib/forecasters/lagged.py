"""Turn any regressor into a forecaster on lagged flow and rain."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from hydrolib.errors import InputError, require_count, require_non_negative
from hydrolib.forecasters.base import Forecaster
from hydrolib.forecasters.parts.lags import choose_flow_lags, choose_precip_lags
from hydrolib.forecasters.parts.regimes import regimes
from hydrolib.forecasters.parts.scales import Scale
from hydrolib.fuzzy.regressor import SugenoRegressor
from hydrolib.records.record import require_precip

FEWEST_ROWS = 3


class Lagged(Forecaster):
    """Forecast flow with a scikit-learn regressor on earlier flow and rain.

    Lag 1 is the latest known value, at any lead. Each lead gets its own copy of the regressor,
    fitted on the training record when it is first needed.

    Parameters
    ----------
    regressor : scikit-learn regressor
        Any `random_state` left at None is set to 0 in the copies.
    flow_lags, precip_lags : sequence of int or "auto"
        "auto" reads up to three lags from the training period's correlograms. Rain lag 0 is the
        rain at the forecast's own time. It makes the result a simulation with known rain, and
        the results say so.
    transform : {None, "sqrt", "log", "box-cox"} or float
        Applied to flow and rain. A float is a power in [0, 1].
    offset : float
        The share of its training mean that is added to a variable before "log" or "box-cox".
        A small offset stretches the driest days, and lets flood forecasts explode.
    linear_tail : bool
        Continue the transform as a straight line through the top 2% of training values and
        beyond, so that a flood is neither squashed on the way in nor blown up on the way out.
    deseasonalise : bool
        Standardise flow and rain by the time of year.
    difference : bool
        Model changes of flow from changes of flow, so that a trend needs no extrapolation.

    Attributes
    ----------
    regressor_ : regressor
        The fitted copy for a lead of one step.
    flow_lags_, precip_lags_ : list of int
        The lags in use at that lead.

    Examples
    --------
    >>> import hydrolib as hl
    >>> model = hl.Lagged(hl.ANFIS(epochs=10), flow_lags=[1], precip_lags=[1], transform="sqrt")
    >>> list(model.fit(hl.load_record("leaf-river")).regressor_.feature_names_in_)
    ['Q(t−1)', 'R(t−1)']
    """

    def __init__(
        self,
        regressor: Any,
        *,
        flow_lags: Sequence[int] | str = (1, 2),
        precip_lags: Sequence[int] | str = (),
        transform: str | float | None = None,
        offset: float = 1.0,
        linear_tail: bool = True,
        deseasonalise: bool = False,
        difference: bool = False,
    ) -> None:
        self.regressor = regressor
        self.flow_lags = flow_lags
        self.precip_lags = precip_lags
        self.transform = transform
        self.offset = offset
        self.linear_tail = linear_tail
        self.deseasonalise = deseasonalise
        self.difference = difference

    @property
    def rain_known(self) -> bool:
        return not isinstance(self.precip_lags, str) and 0 in self.precip_lags

    def inputs(self, record: Any, lead: int = 1) -> pd.DataFrame:
        """Return the regressor's inputs for each time, on the model's scale."""
        record = self._compatible(record)
        if self.precip_lags_:
            require_precip(record)
        scaled = {name: scale.forward(record[name]) for name, scale in self.scales_.items()}
        return self._lagged(pd.DataFrame(scaled), lead)

    def rules(self) -> pd.DataFrame:
        """Describe a fuzzy regressor's rules in the record's units, from low flow to flood.

        Each input is given by its mean over the training times, weighted by the rule's firing
        strength. The rule's line itself is on the model's scale.
        """
        if not isinstance(self.regressor, SugenoRegressor):
            raise InputError(f"{self.regressor!r} has no rules. Use ANFIS or HIS.")
        rows = self.training_rows(1)[0]
        in_units = self._lagged(self.record_, 1).assign(flow=self.record_["flow"])
        return regimes(self.regressor_, rows, in_units.loc[rows.index], self.record_.attrs["units"])

    def _lagged(self, record: pd.DataFrame, lead: int) -> pd.DataFrame:
        flow = record["flow"].diff() if self.difference else record["flow"]
        columns = _lag_columns("ΔQ" if self.difference else "Q", flow, self.flow_lags_, lead)
        if self.precip_lags_:
            # The rain that matters most is a fixed time before the target, whatever the lead.
            chosen = isinstance(self.precip_lags, str)
            lags = choose_precip_lags(self.record_, lead) if chosen else self.precip_lags_
            columns |= _lag_columns("R", record["precip"], lags, lead)
        return pd.DataFrame(columns)

    def outside_range(self, record: Any, lead: int = 1) -> pd.Series:
        """Flag the times at which an input is above or below all of its training values."""
        inputs, seen = self.inputs(record, lead), self.training_rows(lead)[0]
        return (inputs.lt(seen.min()) | inputs.gt(seen.max())).any(axis=1)

    def _fit(self, record: pd.DataFrame) -> None:
        if isinstance(self.regressor, Forecaster | type) or not hasattr(self.regressor, "predict"):
            raise InputError(f"{self.regressor!r} is not a regressor. Pass one such as ANFIS().")
        self.flow_lags_ = _checked_lags("flow_lags", self.flow_lags, 1, record, choose_flow_lags)
        self.precip_lags_ = _checked_lags(
            "precip_lags", self.precip_lags, 0, record, choose_precip_lags
        )
        if not self.flow_lags_ + self.precip_lags_:
            raise InputError("Lagged has no inputs. Give flow_lags or precip_lags.")
        variables = [record["flow"], *([require_precip(record)] if self.precip_lags_ else [])]
        offset = require_non_negative("offset", self.offset)
        self.scales_ = {
            series.name: Scale(
                series,
                self.transform,
                deseasonalise=self.deseasonalise,
                offset=offset,
                linear_tail=self.linear_tail,
            )
            for series in variables
        }
        self._regressors: dict[int, Any] = {}
        self.regressor_ = self._regressor(1)

    def _starting_level(self, record: pd.DataFrame, lead: int) -> pd.Series | float:
        """Return what the regressor's output is added to."""
        return self.scales_["flow"].forward(record["flow"]).shift(lead) if self.difference else 0.0

    def training_rows(self, lead: int = 1) -> tuple[pd.DataFrame, pd.Series]:
        """Return the inputs and the target that the regressor is fitted on."""
        inputs = self.inputs(self.record_, lead)
        target = self.scales_["flow"].forward(self.record_["flow"])
        target = target - self._starting_level(self.record_, lead)
        complete = inputs.notna().all(axis=1) & target.notna()
        if complete.sum() < FEWEST_ROWS:
            raise InputError(
                f"Only {complete.sum()} training times have all their lags at lead {lead}. "
                "Use shorter lags, a shorter lead or a longer record."
            )
        return inputs[complete], target[complete]

    def _regressor(self, lead: int) -> Any:
        if lead not in self._regressors:
            self._regressors[lead] = seeded_copy(self.regressor).fit(*self.training_rows(lead))
        return self._regressors[lead]

    def _predict(self, record: pd.DataFrame, lead: int) -> pd.Series:
        rows = self.inputs(record, lead).dropna()
        values = np.ravel(self._regressor(lead).predict(rows)) if len(rows) else None
        scaled = pd.Series(values, index=rows.index, dtype=float).reindex(record.index)
        return self.scales_["flow"].inverse(scaled + self._starting_level(record, lead))

    def _details(self) -> dict[str, Any]:
        return {
            "inputs": ", ".join(self.training_rows(1)[0]),
            "scale": str(self.scales_["flow"]),
            "rain taken as known": self.rain_known,
        }


def seeded_copy(regressor: Any) -> Any:
    """Copy a regressor, with a seed wherever it has none."""
    copy = clone(regressor)
    unseeded = {
        name: 0
        for name, value in copy.get_params().items()
        if name.endswith("random_state") and value is None
    }
    return copy.set_params(**unseeded)


def _lag_columns(symbol: str, series: pd.Series, lags: list[int], lead: int) -> dict[str, Any]:
    shifts = [lag + lead - 1 if lag else 0 for lag in lags]
    return {f"{symbol}(t−{k})" if k else f"{symbol}(t)": series.shift(k) for k in shifts}


def _checked_lags(
    name: str, lags: Any, minimum: int, record: pd.DataFrame, choose: Callable
) -> list[int]:
    if isinstance(lags, str) and lags == "auto":
        return choose(record)
    if np.ndim(lags) != 1:
        raise InputError(f"{name} must be a list such as [1, 2], or 'auto', not {lags!r}.")
    checked = [require_count(f"Each of {name}", lag, minimum=minimum) for lag in lags]
    if len(set(checked)) < len(checked):
        raise InputError(f"{name} repeats a lag: {checked}. Give each once.")
    return checked
