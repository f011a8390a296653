"""Commands that send and cancel orders, or look at books, orders and trades."""
