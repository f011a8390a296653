"""The wires: codecs, sessions, translations and listeners."""
