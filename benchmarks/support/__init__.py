"""What the benchmarks share: servers to measure, loads to send, and readings of a process."""
