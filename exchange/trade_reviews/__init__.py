"""Rule 3312: reviews of trades, and the breaks that come of them."""
