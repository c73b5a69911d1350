# %% [markdown]
# # Exercises

# %%
from hydrolib_book import answer, open_record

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
