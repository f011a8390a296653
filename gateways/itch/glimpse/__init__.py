"""GLIMPSE 5.0: the displayed book as it stands, for a subscriber that joins late."""
