"""What goes into the venue (commands) and what comes out of it (events)."""
