"""Which news of the rest of the market the venue takes: quotes, bands, halts and breakers."""

from collections.abc import Callable, Sequence
from typing import Final, NamedTuple

from exchange.day.state import DayState
from exchange.messages.commands import (
    Command,
    Destination,
    SetDestination,
    SetQuote,
    SymbolCommand,
    TripBreaker,
)
from exchange.rules import circuit_breakers
from exchange.securities.listing import MAX_SYMBOLS, is_symbol
from exchange.securities.venues import letter_of

MAX_QUOTING_VENUES: Final = 64


class Refusal(NamedTuple):
    """A command's place in its list, and either the symbol that is unknown or another cause."""

    place: int
    unknown_symbol: str
    cause: str


def would_list(symbol: str, listed_count: int, day: DayState) -> bool:
    """Whether first use lists this unknown symbol."""
    return day.accept_any and is_symbol(symbol) and listed_count < MAX_SYMBOLS


def first_refusal(
    commands: Sequence[Command],
    day: DayState,
    quoting_venues: Callable[[str], set[str] | None],
    listed_count: int,
) -> Refusal | None:
    """`quoting_venues` gives those of a listed symbol, and None for any other symbol."""
    quoting: dict[str, set[str]] = {}
    highest_level = day.highest_breaker_level
    not_up = set(day.destinations)
    for place, command in enumerate(commands):
        if isinstance(command, SymbolCommand) and command.symbol not in quoting:
            venues = quoting_venues(command.symbol)
            if venues is None:
                if not would_list(command.symbol, listed_count, day):
                    return Refusal(place, command.symbol, "")
                listed_count += 1
            quoting[command.symbol] = venues or set()
        if isinstance(command, SetQuote):
            quoting[command.symbol].add(command.venue)
            if len(quoting[command.symbol]) > MAX_QUOTING_VENUES:
                cause = f"a symbol can have quotes from at most {MAX_QUOTING_VENUES} venues"
                return Refusal(place, "", cause)
        elif isinstance(command, SetDestination) and command.state is not Destination.UP:
            not_up.add(letter_of(command.venue))
            if len(not_up) > MAX_QUOTING_VENUES:
                cause = f"at most {MAX_QUOTING_VENUES} venues can be down or refusing at once"
                return Refusal(place, "", cause)
        elif isinstance(command, TripBreaker) and command.level:
            if cause := circuit_breakers.bars(command.level, highest_level, day):
                return Refusal(place, "", cause)
            highest_level = command.level
    return None
