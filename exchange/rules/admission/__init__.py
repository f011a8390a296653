"""Whether an order, a change to one, or a piece of market news is accepted."""
