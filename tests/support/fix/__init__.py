"""FIX for tests: the session layer alone, and order entry at a real venue."""
