"""FLITE: the order types and repricing of OUCH, on a FIX 4.2 session."""
