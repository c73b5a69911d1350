"""Score methods on many basins, on all cores or on a cluster."""
