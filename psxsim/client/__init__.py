"""Clients for the wires that the venue speaks."""
