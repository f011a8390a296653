"""The rulebook, a file per rule."""
