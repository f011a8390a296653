"""A day's whole state at one point of its journal, so that a restart need not replay it all."""
