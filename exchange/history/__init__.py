"""Each order's recorded life, and its explanation in words."""
