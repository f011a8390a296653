"""Commands that steer a running venue."""
