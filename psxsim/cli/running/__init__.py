"""Commands that set up a venue, start it, and say how it is."""
