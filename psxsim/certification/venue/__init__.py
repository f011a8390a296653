"""The venue that a client is certified on. Nothing else in a run reaches into it."""
