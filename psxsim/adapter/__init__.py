"""`python -m psxsim.adapter`: our own clients, as the `--driver` of a certification."""
