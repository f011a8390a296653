"""One trading day, put together from the sequencer and everything that has inputs in it."""
