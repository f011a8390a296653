"""Reads the words of a scenario: orders, outcomes and settings, into a script."""
