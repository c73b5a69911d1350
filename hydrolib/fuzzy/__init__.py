"""Regressors on (X, y), built from fuzzy sets."""
