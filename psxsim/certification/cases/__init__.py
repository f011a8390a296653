"""What a case is, and the profile that says which cases a client must pass."""
