"""A slow, obvious model of one symbol, to compare the exchange with.

It is written from the rules and our readings (labelled R, F and C) and shares no code with the
exchange. Prices are integers of $0.0001. Comments speak of a buy; the code serves both sides.
"""
