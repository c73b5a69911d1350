"""Show a record's flow in the unit that its reader works in."""

from typing import TypeVar

import numpy as np
import pandas as pd

from hydrolib_io.errors import InputError
from hydrolib_io.reading.units import KINDS, flow_factor, parse
from hydrolib_io.record import UNKNOWN_UNITS
from hydrolib_io.steps import step_unit

Flows = TypeVar("Flows", pd.Series, pd.DataFrame)
OF_THE_FILE = "file"


class ShownUnit:
    """`asked` is a unit, or "file" for the one that was read, or None for the record's."""

    def __init__(self, record: pd.DataFrame, asked: str | None) -> None:
        own, read = record.attrs["units"]["flow"], record.attrs.get("file_unit", {})
        self.area = read.get("area") or record.attrs.get("area")
        text = read.get("text") if asked == OF_THE_FILE else asked
        self.unit = parse(text) if text else None
        self.name = text or ("" if own == UNKNOWN_UNITS else own)
        if not text:
            return
        if self.unit is None or self.unit.kind not in KINDS["flow"]:
            raise InputError(f"--show-units cannot be {text!r}. Give file, or a unit such as cfs.")
        if own == UNKNOWN_UNITS:
            raise InputError("The record's unit is unknown. State it with --units.")
        step = step_unit(record.index)
        resampled = asked == OF_THE_FILE and read["step"] != step
        if not self.unit.seconds and (resampled or self.unit.period not in ("", step)):
            raise InputError(
                f"{text} is an amount in another step than one {step}. Give --show-units a rate, "
                "such as ML/day."
            )
        if own != "m³/s":
            self.area = None
        if flow_factor(self.unit, record.index, self.area)[1] != own:
            raise InputError(
                f"The flow is in {own}. To show it in {text}, give the basin's --area."
            )

    def of(self, flows: Flows) -> Flows:
        """Convert from the record's unit. A month's volume depends on the month's length."""
        if self.unit is None:
            return flows
        factor = flow_factor(self.unit, flows.index, self.area)[0]
        return flows.div(np.broadcast_to(factor, len(flows)), axis=0)
