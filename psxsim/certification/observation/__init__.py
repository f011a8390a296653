"""Watching any client trade, and reporting what it exercised and what it did wrong."""
