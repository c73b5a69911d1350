"""The names by which student notebooks of version 0.1 import parts of `hydrolib_io`."""

import sys

from hydrolib_io import record, resample, sources

sys.modules[f"{__name__}.record"] = record
sys.modules[f"{__name__}.resample"] = resample
sys.modules[f"{__name__}.sources"] = sources
