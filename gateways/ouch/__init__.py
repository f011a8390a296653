"""OUCH 4.2 and 5.0 order entry."""
