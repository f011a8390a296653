"""Seeded random command streams, and the symbol and ports that each is for."""

from dataclasses import replace
from random import Random
from typing import NamedTuple

from tests.reference import schedule
from tests.reference.book_stream import MAX_RESTING_ORDERS, BookStream
from tests.reference.extended_stream import ExtendedStream, random_rules, with_new_settings
from tests.reference.model import DEFAULT_START_SECONDS, Port
from tests.reference.national_stream import NationalStream
from tests.reference.rules import AS_RELEASED, Rules
from tests.reference.ticks import ONE_DOLLAR, rounded

__all__ = ["MAX_RESTING_ORDERS", "Setup", "generate", "generate_extended", "generate_national"]


class Setup(NamedTuple):
    algorithm: str
    round_lot: int
    ports: list
    pilot_group: int = 0
    luld_tier: int = 2
    prior_close: int | None = None
    start_seconds: int = DEFAULT_START_SECONDS
    rules: Rules = AS_RELEASED


def generate(seed, count):
    """Return (setup, `count` commands). Order ids count up from 1."""
    random = Random(seed)
    setup = Setup(
        algorithm=random.choice(["price-time", "pro-rata"] + ["pro-rata-price-setter"] * 2),
        round_lot=random.choice([100] * 5 + [40, 10, 1]),
        ports=_ports(random),
    )
    stream = BookStream(random, setup)
    return setup, [stream.next_command() for _ in range(count)]


def generate_national(seed, count):
    """Like `generate`, with every order type, other venues, halts and time.

    The clock is paced by `count`, so a shorter stream is not the start of a longer one.
    """
    random = Random(seed)
    setup, middle = _national_setup(random, count, random.choice([0, 0, 0, 1, 2, 3, 3, 3, 3]))
    stream = NationalStream(random, setup, middle, count, _duration_seconds(count))
    return setup, [stream.next_command() for _ in range(count)]


def generate_extended(seed, count, edition):
    """Like `generate_national`, with all that `edition` has gained since the first release."""
    random = Random(f"{edition} {seed}")
    group = random.choice([0, 0, 1, 3]) if edition == "2016" else 0
    setup, middle = _national_setup(random, count, group)
    setup = setup._replace(
        ports=with_new_settings(setup.ports, random), rules=random_rules(edition, random)
    )
    stream = ExtendedStream(random, setup, middle, count, _duration_seconds(count))
    return setup, [stream.next_command() for _ in range(count)]


def _duration_seconds(count):
    return min(count, 3_000)


def _national_setup(random, count, group):
    """Returns the setup, and the price around which its orders lie."""
    near_zero = 1_000 if group else random.choice([2, 4, 400])
    middle = random.choice([10 * ONE_DOLLAR] * 4 + [ONE_DOLLAR] * 2 + [near_zero])
    setup = Setup(
        algorithm=random.choice(["price-time", "pro-rata", "pro-rata-price-setter"]),
        round_lot=random.choice([100] * 8 + [40, 10, 1]),
        ports=[_with_national_settings(port, random) for port in _ports(random)],
        pilot_group=group,
        luld_tier=random.choice([1, 2]),
        prior_close=random.choice([None, middle, rounded("sell", middle * 11 // 10, 0)]),
        start_seconds=_start_seconds(random, _duration_seconds(count)),
    )
    return setup, middle


def _start_seconds(random, duration_seconds):
    """Mid-day, or so that a step of the schedule falls inside the stream."""
    step, share_before_it = random.choice(
        [(schedule.at(12, 0), 0.5)] * 14
        + [(schedule.MARKET_OPEN, 0.3), (schedule.MARKET_CLOSE, 0.7)] * 3
        + [(schedule.PEGS_NARROW, 0.5), (schedule.PEGS_WIDEN, 0.5)]
        + [(schedule.SYSTEM_OPEN, 0.05), (schedule.SYSTEM_CLOSE, 0.85)]
    )
    return step - int(duration_seconds * share_before_it)


def _with_national_settings(port, random):
    port = replace(port, market_maker=random.random() < 0.7)
    if port.protocol == "fix":
        return port
    return replace(
        port,
        when_cross_clears=random.choice(["adjust", "cancel"]),
        when_lock_clears=random.choice(["stay", "cancel", "re-enter"]),
        when_bid_falls=random.choice(["stay", "cancel"]),
    )


def _ports(random):
    mpids = ["AAAA", "BBBB", "CCCC", "DDDD"][: random.choice([1, 2, 3, 3, 4])]
    options = ["off"] * random.choice([2, 8, 24]) + ["decrement"] * 2
    options += ["cancel-oldest", "cancel-newest"]
    ports = []
    for number, protocol in enumerate(["ouch"] * 4 + ["fix"] * 4, start=1):
        on_ouch = protocol == "ouch"  # Groups and the band setting exist only there.
        ports.append(
            Port(
                name=f"{protocol.upper()}{number}",
                mpid=random.choice(mpids),
                protocol=protocol,
                self_match=random.choice(options),
                self_match_group=random.choice([None, None, 1, 2]) if on_ouch else None,
                when_band_leaves=random.choice(["stay", "cancel"]) if on_ouch else "stay",
            )
        )
    return ports
