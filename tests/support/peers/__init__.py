"""Ways to drive outside programs and to read their files."""
