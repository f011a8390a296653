"""The random conversation that follows the fixed cases, and the shrinking of one that fails."""
