"""River-flow forecasting with ARIMA, fuzzy regression and neuro-fuzzy models."""

import lazy_loader

# The public names stand in __init__.pyi. Each is imported on first use, because
# scikit-learn, statsmodels and cvxpy take seconds to load.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
