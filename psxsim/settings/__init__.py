"""Reading a venue's settings: the venue file, the variables, and the files that they name."""
