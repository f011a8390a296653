"""Plays one attempt at one case, and checks all that the client does in it."""
