"""What the dialects share: an order, a report, the two session layers, and their registry."""
