"""Records from the web: river gauges by number, and the weather at a place."""
