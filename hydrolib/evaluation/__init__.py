"""Backtests, scores and the statistics of a record."""
