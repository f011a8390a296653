"""What the dialects share: an order, a report, and the two session layers."""
