"""The files of saved models, as plain data. `hydrolib` makes models of them."""
