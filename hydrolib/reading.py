"""What users reach in `hydrolib_io` through `import hydrolib as hl`."""

from hydrolib_io.errors import InputError
from hydrolib_io.reading.reader import read_record
from hydrolib_io.resample import resample
from hydrolib_io.sources import load_record

__all__ = ["InputError", "load_record", "read_record", "resample"]
