"""The file that records every turn, and the outbound streams that are read back from it."""
