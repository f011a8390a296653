"""Commands that read a data folder, and need no running venue."""
