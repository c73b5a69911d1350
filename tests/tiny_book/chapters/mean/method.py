# %% [markdown]
# # The mean
