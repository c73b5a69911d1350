# %% [markdown]
# # Replication

# %%
from hydrolib.book.replication import Replication

paper = Replication("mean")
paper.compare("table-1", paper.study_table("nile", "mean"))
