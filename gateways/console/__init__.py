"""The web console: its files, and the views of the venue that it polls."""
