"""FIX order entry: requests into commands, and events into ExecutionReports."""
