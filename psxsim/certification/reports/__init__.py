"""What a certification or an observation found, and the files that show it."""
