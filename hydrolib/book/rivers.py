"""How a notebook opens its record, and makes sure that the record suits it."""

from hydrolib.records.record import further_inputs, require_precip, require_values
from hydrolib.records.resample import coarsen
from hydrolib.records.sources import open_record

__all__ = ["coarsen", "further_inputs", "open_record", "require_precip", "require_values"]
