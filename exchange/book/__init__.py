"""Our own order book in one symbol: price levels, queues and displayed depth."""
