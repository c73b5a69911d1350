"""From files, frames, names and gauge numbers to a checked record."""
