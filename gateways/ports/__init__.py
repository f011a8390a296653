"""A port is a participant's login: its settings, its account, and the directory of them all."""
