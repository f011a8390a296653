"""Generates the pages of the manual that list what the code declares."""
