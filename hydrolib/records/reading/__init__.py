"""Read the files that agencies hand out, and those that people type or export.

A file passes through `text` (bytes to lines), `agencies` (what is special about a known format),
`table` (lines to cells), `columns`, `dates`, `numbers` and `units` (cells to values), and `grid`
(values to a regular record). `reader` joins these steps.
"""
