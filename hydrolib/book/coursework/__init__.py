"""Set the chapters as coursework."""
