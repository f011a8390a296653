"""The feed: what the rest of the market does, as JSON lines."""
