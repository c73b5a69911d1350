"""Run notebooks and comparisons into result folders."""
