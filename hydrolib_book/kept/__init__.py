"""Results that need downloads, kept in data/results so that any build gives the whole book."""
