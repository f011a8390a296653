"""The cases and the profiles, read from their files."""
