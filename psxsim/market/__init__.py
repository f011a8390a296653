"""The rest of the national market: background flow, the processor, and named events."""
