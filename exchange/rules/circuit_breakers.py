"""Market-wide circuit breakers (A7)."""

from datetime import time
from typing import Final

from exchange.day import calendar
from exchange.day.state import DayState
from exchange.messages.commands import Clock

HALT_NS: Final = 15 * 60 * calendar.SECOND_NS
LAST_LEVEL: Final = 3
_CUTOFF: Final = time(15, 25)


def bars(level: int, highest_level: int, day: DayState) -> str:
    """Why a breaker of this level cannot halt trading now; empty if it can."""
    if level <= highest_level:
        return f"level {highest_level} has been reached today, and each level trips once a day"
    is_late = day.clock is not Clock.OPEN and calendar.in_new_york(day.now_ns).time() >= _CUTOFF
    if is_late and level != LAST_LEVEL:
        return "levels 1 and 2 do not halt trading from 15:25"
    return ""
