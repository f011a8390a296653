"""One driver for each order entry protocol."""
