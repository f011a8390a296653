"""The web console: its files, and the bounded views of the venue that it polls."""
