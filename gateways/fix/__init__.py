"""FIX 4.2 and 4.4: the codec, the session layer, and all that runs on it."""
