"""A networked simulator of the Nasdaq PSX stock exchange."""
