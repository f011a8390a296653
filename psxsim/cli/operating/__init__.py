"""Commands for what the operator of a running venue does."""
