"""Settings for the tests and the docstring examples."""

import os

# Tests run side by side, so each gets one thread. This must precede the import of numpy.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")
