"""`psxsim load`: a fixed rate of orders offered to a running venue."""
