# %% [markdown]
# # The mean of a record

# %%
import time
from pathlib import Path

import pandas as pd

from hydrolib_book import open_record, show

# %% tags=["parameters"]
record: str = "nile"
# Multiplies the mean
factor: int = 1
# Any text
gauge: str = ""
# Some numbers
lags: list[int] = [1]
# Whether to stall, so that a test can interrupt
stall: bool = False

# %%
data = open_record(record)
show.record(data)
show.table("mean", pd.Series({"mean": data["flow"].mean() * (factor**2 / factor)}), "The mean.")
if stall:
    Path("stalled").touch()
    time.sleep(120)
