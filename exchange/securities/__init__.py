"""What is traded: a listed security, its ticks, and prices as integers."""
