# %% [markdown]
# # Exercises

# %%
from hydrolib.book.answers import answer
from hydrolib.records.sources import open_record

# %% tags=["parameters"]
record: str = "nile"

# %%
flow = open_record(record)["flow"]

# %% [markdown] tags=["exercise"]
# ## The largest
#
# Find `peak`.

# %% tags=["solution"]
answer("peak", flow.max())
