"""The name that `hydrolib_book` had up to version 0.2."""

import sys

import hydrolib_book
from hydrolib_book import answers, prose, replication, show

for module in (answers, prose, replication, show):
    sys.modules[module.__name__.replace("hydrolib_book", __name__)] = module
sys.modules[__name__] = hydrolib_book
