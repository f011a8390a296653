"""Commands that test a client or the venue."""
