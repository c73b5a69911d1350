"""Set a class its exercises, each student on another river, and mark what comes back."""
