"""Faults on demand, such as a lost message or a dropped connection, to test a client with."""
