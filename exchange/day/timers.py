"""What is to happen at a later market time. Snapshots store timers as they are."""

from enum import StrEnum
from typing import ClassVar

from msgspec import Struct


class Step(StrEnum):
    """A change of the hours in force."""

    OPEN_SYSTEM = "open-system"
    OPEN_MARKET = "open-market"
    NARROW_PEGS = "narrow-pegs"
    WIDEN_PEGS = "widen-pegs"
    CLOSE_MARKET = "close-market"
    CLOSE_SYSTEM = "close-system"
    PASS_MIDNIGHT = "pass-midnight"


class Timer(Struct, array_like=True, gc=False):
    """Of those due at one instant, the lowest `precedence` fires first, then the oldest."""

    precedence: ClassVar[int] = 3
    due_ns: int


class Expiry(Timer, tag="expiry"):
    """The end of a timed order. It is void if the order has ended or been given another time."""

    precedence: ClassVar[int] = 0
    symbol: str
    order: int


class StepDue(Timer, tag="step"):
    """The time of a step of the day."""

    precedence: ClassVar[int] = 2
    step: Step


class TenMinutesPaused(Timer, tag="ten-minutes-paused"):
    """From this time Rule 3100(a)(4) lets the venue end a symbol's pause."""

    symbol: str


class BreakerEnds(Timer, tag="breaker-ends"):
    """The end of a market-wide halt, unless another has taken its place."""


class Deferred(Timer, tag="deferred"):
    """A message that a source has left for itself. It is given it again when it is due."""

    precedence: ClassVar[int] = 4
    source: str
    message: bytes


class OrderTimer(Timer):
    """Something for one order's core to do. It is void if the order no longer waits for it."""

    symbol: str
    order: int


class PegWaitEnds(OrderTimer, tag="peg-wait-ends"):
    """A peg has been without a price for as long as it may (rule C6)."""

    precedence: ClassVar[int] = 1


class ChildrenReturn(OrderTimer, tag="children-return"):
    """Other venues answer an order's children."""


class RoutingResumes(OrderTimer, tag="routing-resumes"):
    """The same instant, but after the `Deferred` cancels and changes that waited for them."""

    precedence: ClassVar[int] = 5


AnyTimer = (
    Expiry
    | StepDue
    | TenMinutesPaused
    | BreakerEnds
    | Deferred
    | PegWaitEnds
    | ChildrenReturn
    | RoutingResumes
)
