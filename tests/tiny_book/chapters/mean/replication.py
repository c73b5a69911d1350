# %% [markdown]
# # Replication

# %%
from hydrolib_book import Replication

paper = Replication("mean")
paper.compare("table-1", paper.study_table("nile", "mean"))
