"""Plays one script on a venue: its ports, its orders, and the outcomes that they report."""
