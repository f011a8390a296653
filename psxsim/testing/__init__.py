"""A venue for tests: the pytest plugin, and `psxsim.testing.venue`, which it is built on."""
