"""What becomes of a resting order when the market moves."""
