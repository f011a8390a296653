"""A recorded market, played into the venue."""
