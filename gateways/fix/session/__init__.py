"""The FIX session layer: logon, sequence numbers, heartbeats and recovery."""
