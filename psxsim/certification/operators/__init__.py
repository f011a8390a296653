"""Whoever works the client under test: an adapter, or a person."""
