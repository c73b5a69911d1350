"""Read the files that agencies hand out, and those that people type or export.

`reader` takes a file once through these stages, none of which looks back:

unpack     bytes, to the text of each sheet
grid       text, to rows of cells
blocks     cells, to blocks of data with their headers and preambles
longform   blocks, to one row for each time of one site
roles      columns, to the flow, the rain and the temperature
numbers, dates, order, timeline and units   those cells, to a regular record in standard units

All the words, units and agency formats that they know are in vocabulary.yml.
"""
