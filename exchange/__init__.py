"""The venue: orders, books, rules, the sequencer and its journal."""
