"""Files and named data sets, turned into checked records."""
