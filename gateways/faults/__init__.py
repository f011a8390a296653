"""Faults on demand: what a test venue will not do when asked."""
