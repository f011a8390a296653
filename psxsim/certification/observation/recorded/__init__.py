"""Observing a session that is over, from a packet capture or from the logs of a FIX engine."""
