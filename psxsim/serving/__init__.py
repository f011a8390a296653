"""The running venue: its process, its listeners and its succession of days."""
