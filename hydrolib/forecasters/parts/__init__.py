"""What several forecasters share: scales, seasons, lags, trial fits and error bands."""
