"""Servers that deliver the real venue's ITCH messages, as well or as badly as a case wants."""
