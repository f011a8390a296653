"""The national market in one symbol: away quotes, the NBBO and the price bands."""
