"""What an incoming order would execute against, on our book and at other venues."""
