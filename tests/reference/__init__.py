"""A slow, obvious model of one symbol, to compare the exchange with.

It is written from the rules and our readings (R1, R2, ... and F1, F2, ...) and shares no code with
the exchange. Prices are integers of $0.0001. Comments speak of a buy; the code serves both sides.
"""
