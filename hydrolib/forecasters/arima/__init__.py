"""ARIMA: the model, and the estimators and filters inside it."""
