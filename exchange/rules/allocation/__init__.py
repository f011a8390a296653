"""Rule 3307: which of the orders at one price trade, and for how many shares."""
