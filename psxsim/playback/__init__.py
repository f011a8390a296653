"""Reads recorded markets, and plays them to a running venue."""
