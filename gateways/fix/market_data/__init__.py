"""Market data on a FIX order entry session. PSX has none."""
