# %% [markdown]
# # Audit of the exercises
#
# Each part runs after the solution of the exercise with its heading.

# %%
from hydrolib_book import audit

# %% [markdown]
# ## Two rules by hand

# %%
audit("blend", wrong={"That is the flow itself.": Q})
