"""Trading days for tests to look at: scripted, random, synthetic and played back."""
