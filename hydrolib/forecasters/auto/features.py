"""The inputs of Auto's rule ensemble: the state of the river, the basin and the weather."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from hydrolib.forecasters.auto.wetness import wetness
from hydrolib.forecasters.parts.lags import choose_lags
from hydrolib.forecasters.parts.scales import Scale
from hydrolib.forecasters.parts.seasons import has_seasons, year_angle
from hydrolib_io.steps import steps_per_year

POWERS = (0.25, 0.5, 1.0)
DRAINING = (1, 3, 10)  # half-lives in days
# Held within their training range: a slope that was fitted to a trace of snow leads nowhere.
BOUNDED = ("temperature", "warming", "snow", "melt", "thaw", "soil")


class Features:
    """Turns a record into inputs, with all that must be learned taken from the training record."""

    def __init__(self, training: pd.DataFrame, inputs: Sequence[str], *, future_rain: bool) -> None:
        self.training, self.future_rain = training, future_rain
        flow = training["flow"]
        self.never_negative = flow.min() >= 0
        powers = POWERS if self.never_negative else (1.0,)
        self.scales = {power: Scale(flow, power, linear_tail=True) for power in powers}
        self.columns = [name for name in training if training[name].count() > flow.count() / 2]
        self.seasonal = has_seasons(flow)
        self._per_day = max(steps_per_year(flow.index) / 365.25, 1 / 7)
        self._response = choose_lags(training) if "precip" in self.columns else []
        self.input_lags = {name: _up_to(choose_lags(training, name)) for name in inputs}
        self._input_scales = {
            (name, power): Scale(series, power if series.min() >= 0 else None, linear_tail=True)
            for name, series in training[list(inputs)].items()
            for power in powers
        }
        self._runoff_scale: float | None = None
        self.depth = 4  # the number of lags

    @property
    def precip_lags(self) -> list[int]:
        return sorted({*range(1, self.depth + 1), *self._response}) if self._response else []

    def tables(self, record: pd.DataFrame, lead: int) -> dict[float, pd.DataFrame]:
        """Return the inputs at each time of issue, for each power. The first is the latest flow."""
        basin = wetness(record, self.training[self.columns]) if self._response else None
        common = self._season(record.index) | self._coming_rain(record, basin, lead)
        return {p: pd.DataFrame(self._at_issue(record, basin, p) | common) for p in self.scales}

    def _at_issue(
        self, record: pd.DataFrame, basin: pd.DataFrame | None, power: float
    ) -> dict[str, pd.Series]:
        latest = self.scales[power].forward(record["flow"])
        flow = latest.ffill()
        # Only the latest flow must be there. A change that would span a gap counts as none.
        change = latest.diff().fillna(0)
        columns = {
            "flow": latest,
            "change": change,
            **{f"change {k}": change.shift(k, fill_value=0) for k in range(1, self.depth - 1)},
            "rise": change.clip(lower=0),
            "recent mean": flow.ewm(halflife=7 * self._per_day).mean() - flow,
            "recent low": flow.rolling(max(3, round(10 * self._per_day)), 1).min() - flow,
        }
        if self.never_negative:  # a flow that doubles is a sign of more, however small it is
            lifted = record["flow"].ffill().clip(lower=0) + (
                0.05 * self.training["flow"].mean() or 1
            )
            growth = np.tanh(2 * np.log(lifted).diff().fillna(0))
            columns |= {"growth": growth, "growth at this flow": growth * latest}
        if "temp" in self.columns:
            temp = record["temp"].ffill().fillna(self.training["temp"].mean())
            columns |= {"temperature": temp, "warming": temp.diff().fillna(0)}
        for name, lags in self.input_lags.items():
            usual = self.training[name].median()
            other = self._input_scales[name, power].forward(record[name].ffill().fillna(usual))
            columns[f"input {name}"] = other
            for k in lags:
                columns[f"input {name}, change {k}"] = other.diff().shift(k - 1).fillna(0)
        if basin is None:
            return columns
        soften = 0.75 if power < 0.5 else 1.0
        rain, level = basin["rain"], record["flow"].ffill().clip(lower=0).shift().fillna(0)
        soaking = (rain * basin["soil"].shift(fill_value=0.5) ** 2) ** soften
        # By the hour, the rain that is about to reach the gauge is not the latest.
        delay = self._response[0] - 1 if self._per_day > 1 else 0
        arriving = rain.shift(delay, fill_value=0)
        columns |= {
            "rain": np.sqrt(arriving),
            "earlier rain": np.sqrt(arriving.shift(fill_value=0)),
            **{f"rain {k}": (rain**soften).shift(k - 1, fill_value=0) for k in self.precip_lags},
            "rain on wet soil": soaking.shift(delay, fill_value=0),
            "earlier rain on wet soil": soaking.shift(self._response[1] - 1, fill_value=0),
            "rain at high flow": arriving**soften * level ** (power / 2),
            "wetness": np.sqrt(
                (rain + basin.get("melt", 0)).ewm(halflife=5 * self._per_day).mean()
            ),
            "soil": basin["soil"],
        }
        columns |= {
            "rain on a rise": columns["rain"] * columns["rise"],
            "rain on a fall": columns["rain"] * change.clip(upper=0),
            "rain after rain": columns["rain"] * columns["earlier rain"],
        }
        if "temp" in self.columns:
            columns["warm rain"] = columns["rain 1"] * columns["temperature"].clip(-10, 30)
        runoff = (rain + basin.get("melt", 0)) * basin["soil"].shift(fill_value=0.5) ** 2
        if self._runoff_scale is None:  # the training record always comes first
            self._runoff_scale = abs(self.training["flow"].mean()) / (runoff.mean() or 1.0)
        runoff, forward = runoff * self._runoff_scale, self.scales[power].forward
        for days in (1, 4):
            columns[f"runoff, {days} days"] = forward(
                runoff.ewm(halflife=days * self._per_day).mean()
            )
        columns["runoff added"] = forward(record["flow"].ffill() + 0.3 * runoff) - flow
        if "snow" in basin:
            thaw = flow * columns["warming"] * basin["snow"]
            columns |= {"melt": basin["melt"] ** soften, "snow": basin["snow"], "thaw": thaw}
        return columns

    def _season(self, index: pd.Index) -> dict[str, Any]:
        if not self.seasonal:
            return {}
        angle = year_angle(index)
        waves = np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)
        return dict(zip(("season", "season, shifted", "half", "half, shifted"), waves, strict=True))

    def _coming_rain(
        self, record: pd.DataFrame, basin: pd.DataFrame | None, lead: int
    ) -> dict[str, pd.Series]:
        if not self.future_rain or basin is None:
            return {}
        # The basin's later stores are not used here: they would read the future temperature.
        rain, columns = record["precip"].clip(lower=0).fillna(self.training["precip"].mean()), {}
        soil = basin["soil"].shift(lead, fill_value=0.5)
        for lag in sorted({0, 1, 2, *self._response}):
            columns[f"coming rain {lag}"] = rain.shift(lag, fill_value=0) * soil
        # Older coming rain acts through stores that drain, so that a flood recedes.
        for days in DRAINING:
            kept = 0.5 ** (1 / (days * self._per_day))
            stored = lfilter(kept ** np.arange(lead), 1, rain)
            columns[f"coming rain, stored {days} days"] = stored * soil
        columns["coming rain"] = np.sqrt(rain.rolling(lead, 1).mean().clip(lower=0))
        return {name: column.shift(-lead, fill_value=0) for name, column in columns.items()}


def _up_to(lags: list[int]) -> list[int]:
    """Add a spread of the shorter lags: water that is still on its way matters at longer leads."""
    return sorted({*range(1, lags[0], 1 + lags[0] // 9), *lags})
