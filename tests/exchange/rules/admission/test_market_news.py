"""How many symbols and away venues the venue takes news of (docs/reference/limits.md)."""

import pytest

from exchange.day.state import DayState
from exchange.messages.commands import Destination, SetBands, SetDestination, SetQuote
from exchange.rules.admission.market_news import first_refusal


def quotes(*venues):
    return [SetQuote("ZVZZT", str(venue), 99_000, 100, 101_000, 100) for venue in venues]


def bands(*symbols):
    return [SetBands(symbol, 90_000, 110_000) for symbol in symbols]


def destinations(count, state):
    return [SetDestination(f"V{number}", state) for number in range(count)]


NEWS = {
    # case, with ZVZZT listed and quoted by venue 1:
    # (commands, accept_any, symbols listed, the place refused and the symbol if it is unknown)
    "a listed symbol": (bands("ZVZZT"), False, 1, None),
    "an unknown symbol": (bands("ZVZZT", "A"), False, 1, (1, "A")),
    "the 65,535th symbol, twice": (bands("A", "A"), True, 65_534, None),
    "the 65,536th symbol": (bands("A", "B"), True, 65_534, (1, "B")),
    "the 64th venue, and the first again": (quotes(*range(2, 65), 1), False, 1, None),
    "the 65th venue": (quotes(*range(2, 66)), False, 1, (63, "")),
    "the 64th venue to go down": (destinations(64, Destination.DOWN), False, 1, None),
    "the 65th to refuse": (destinations(65, Destination.REFUSING), False, 1, (64, "")),
    "any number that are up": (destinations(65, Destination.UP), False, 1, None),
}


@pytest.mark.parametrize("case", NEWS)
def test_news_is_refused_at_the_first_command_past_a_limit(case):
    commands, accept_any, listed_count, expected = NEWS[case]
    day = DayState()
    day.accept_any = accept_any

    refusal = first_refusal(commands, day, {"ZVZZT": {"1"}}.get, listed_count)

    assert (refusal and (refusal.place, refusal.unknown_symbol)) == expected
