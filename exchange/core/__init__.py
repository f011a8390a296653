"""The matching cores, which carry out what the rules decide, and the venue that holds them."""
