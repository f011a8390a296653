"""RASH order entry."""
