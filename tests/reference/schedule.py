"""The steps of the day, in seconds since midnight in New York: A2 and A3."""


def at(hours, minutes, seconds=0):
    return (hours * 60 + minutes) * 60 + seconds


SYSTEM_OPEN = at(8, 0)
MARKET_OPEN = at(9, 30)
PEGS_NARROW = at(9, 45)
PEGS_WIDEN = at(15, 35)
MARKET_CLOSE = at(16, 0)
SYSTEM_CLOSE = at(17, 0)
MIDNIGHT = at(24, 0)

STEPS = [SYSTEM_OPEN, MARKET_OPEN, PEGS_NARROW, PEGS_WIDEN, MARKET_CLOSE, SYSTEM_CLOSE]
