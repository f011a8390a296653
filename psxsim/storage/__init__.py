"""The data folder over time: snapshots, recovery and retention."""
