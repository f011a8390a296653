"""FIX messages to and from bytes, and the checks that one is well formed."""
