"""Models of a record, which share fit, predict, forecast and summary."""
