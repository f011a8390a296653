"""A case for a feed handler, and the trading that the cases about delivery have in common."""

import inspect
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

from psxsim.certification.cases.case import Case
from psxsim.certification.cases.profile import checksum
from psxsim.certification.endings import Diagnosis
from psxsim.certification.market_data.day_setup import Setup
from psxsim.certification.market_data.market import Market
from psxsim.certification.market_data.sitting import Sitting

Play = Callable[[Sitting], Awaitable[None]]

PLAIN = "plain-trading"
_USUAL = Setup()


@dataclass(frozen=True, kw_only=True)
class FeedCase(Case):
    """It differs from its `controls` in one thing, so `aim` is the cause if they all pass."""

    setup: Setup
    play: Play
    aim: Diagnosis | None = None
    controls: tuple[str, ...] = ()


@dataclass
class Group:
    """Cases in the order in which they are defined. Each is named after its function."""

    name: str
    clause: str
    cases: list[FeedCase] = field(default_factory=list)

    def case(
        self,
        title: str,
        setup: Setup = _USUAL,
        *,
        needs: str = "",
        cause: str = "",
        remedy: str = "",
        controls: tuple[str, ...] = (PLAIN,),
        unverified: str = "",
    ) -> Callable[[Play], Play]:
        def add(play: Play) -> Play:
            features = (needs, "mold" * setup.is_mold, "glimpse" * setup.joins_late)
            case = FeedCase(
                name=play.__name__.replace("_", "-"),
                title=title,
                group=self.name,
                checksum=checksum(inspect.getsource(play)),
                needs=frozenset(filter(None, features)),
                unverified=unverified,
                clause=self.clause,
                setup=setup,
                play=play,
                aim=Diagnosis(cause, remedy) if cause else None,
                controls=controls,
            )
            self.cases.append(case)
            return play

        return add


def trade(market: Market) -> None:
    """One of each common message. The last ones change the book again if they are repeated."""
    market.add("A", 900, level=1)
    market.add("B", 300, level=2)
    market.add("C", 200, level=3)
    market.replace("B", 400, level=4)
    market.cancel("C")
    market.reduce("A", 200)
    market.take(100, level=1)


async def trade_twice(sitting: Sitting) -> None:
    for step in ("the market trades", "the market trades again"):
        trade(sitting.market)
        await sitting.check(step)
