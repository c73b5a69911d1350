"""The page that opens a forecast's report, and can be sent out alone."""
