"""Drop copy: a read-only FIX session that hears of every order of some MPIDs."""
