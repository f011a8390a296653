"""The case `explore`: seeded random trading and faults, over each wire that the profile has."""

import dataclasses
import random
from itertools import count

from exchange.messages.commands import SetOperationalHalt, SetStatus, Status
from exchange.securities.listing import Algorithm
from psxsim.certification.cases.profile import checksum
from psxsim.certification.examiner import Choices
from psxsim.certification.market_data.cases.feed_case import FeedCase
from psxsim.certification.market_data.day_setup import USUAL_SYMBOLS, Setup
from psxsim.certification.market_data.market import Place
from psxsim.certification.market_data.sitting import Sitting
from psxsim.certification.market_data.wires import networks

NAME = "explore"
_STEPS_A_DAY = 75  # So the usual 300 steps reach each of the four ways to connect.
_MOST_STEPS_UNCHECKED = 15
_LEVELS = 4
_SYMBOLS = (USUAL_SYMBOLS[0], USUAL_SYMBOLS[1]._replace(algorithm=Algorithm.PRO_RATA))
_NETWORKS = (
    *(networks.lose_one, networks.lose_every_other, networks.lose_all),
    *(networks.duplicate, networks.overlap, networks.reverse),
)
_ACTIONS = {
    "add": 30, "take": 16, "reduce": 10, "replace": 14, "cancel": 8,
    "take with a price": 4, "break": 3, "halt": 3, "foreign": 2,
}  # fmt: skip


def case(choices: Choices) -> FeedCase:
    supports = choices.profile.supports
    setups = [
        Setup(_SYMBOLS, is_mold, joins_late)
        for joins_late in (False, True)[: 1 + ("glimpse" in supports)]
        for is_mold in (False, True)[: 1 + ("mold" in supports)]
    ]

    async def play(sitting: Sitting) -> None:
        explorer = _Explorer(sitting, random.Random(choices.seed))
        for day, first in enumerate(range(0, choices.explore_steps, _STEPS_A_DAY)):
            if day:
                await sitting.end_day()
                await sitting.begin_day(explorer.varied(setups[day % len(setups)]))
            await explorer.play_day(min(_STEPS_A_DAY, choices.explore_steps - first))

    return FeedCase(
        name=NAME,
        title=f"Random trading and faults for {choices.explore_steps:,} steps, "
        f"with seed {choices.seed}",
        group=NAME,
        checksum=checksum(f"{choices.seed} {choices.explore_steps}"),
        clause="After every few steps, the handler agrees with the venue's record.",
        setup=setups[0],
        play=play,
    )


class _Explorer:
    """No choice depends on the handler or on timing, so a seed always plays the same market."""

    def __init__(self, sitting: Sitting, chance: random.Random) -> None:
        self._sitting = sitting
        self._chance = chance
        self._labels = count()
        self._steps = 0

    def varied(self, setup: Setup) -> Setup:
        symbols = tuple(self._chance.sample(setup.symbols, len(setup.symbols)))
        is_large = self._chance.random() < 0.3
        return dataclasses.replace(setup, symbols=symbols, has_large_numbers=is_large)

    async def play_day(self, steps: int) -> None:
        sitting, end = self._sitting, self._steps + steps
        if sitting.setup.joins_late:
            await self._act(steps // 3)
            await sitting.join_late()
            sitting.mold.next_number = sitting.glimpse.sequence
        await sitting.check("the handler has connected")
        while self._steps < end:
            first = self._steps + 1
            await self._act(min(self._chance.randint(1, _MOST_STEPS_UNCHECKED), end - self._steps))
            if self._chance.random() < 0.5:
                await self._disturb()
            await sitting.check(f"random steps {first} to {self._steps}")

    async def _disturb(self) -> None:
        sitting = self._sitting
        sitting.is_disturbed = True
        if sitting.setup.is_mold:
            sitting.mold.send(self._chance.choice(_NETWORKS))
        elif self._chance.random() < 0.3:
            await sitting.soup.send_in_pieces()
        elif self._chance.random() < 0.3:
            sitting.soup.send_unsequenced_packets()
        else:
            await sitting.reconnect(is_within_packet=self._chance.random() < 0.5)

    async def _act(self, steps: int) -> None:
        market, chance = self._sitting.market, self._chance
        for action in chance.choices(list(_ACTIONS), list(_ACTIONS.values()), k=steps):
            self._steps += 1
            place = chance.choice(market.places)
            if action == "break" and (matches := market.standing_matches()):
                await market.break_trade(chance.choice(matches))
            elif action == "halt":
                self._change_state(place.symbol.name)
            elif action == "foreign":
                self._sitting.feed.add_foreign_messages()
            else:
                with market.only([place]):
                    self._trade(action, place)

    def _trade(self, action: str, place: Place) -> None:
        market, feed, chance = self._sitting.market, self._sitting.feed, self._chance
        shares = chance.choice((100, 200, 300, 500, 1_000, chance.randint(1, 999)))
        level, live = chance.randint(1, _LEVELS), market.live_labels(place)
        label = str(next(self._labels))
        if action == "take" and live:
            market.take(shares, level)
        elif action == "reduce" and live:
            market.reduce(chance.choice(live), shares // 2 + 1)
        elif action == "replace" and live:
            market.replace(chance.choice(live), shares, level)
        elif action == "cancel" and live:
            market.cancel(chance.choice(live))
        elif action == "take with a price":
            feed.catch_up()
            feed.prints_priced_executions = chance.random() < 0.5
            market.lock(level=0)
            market.add(label, shares + 100, level=0)
            market.take(shares, level=0)
            market.cancel(label)
            market.unlock()
        else:
            kind = chance.choices(("plain", "attributed", "hidden", "reserve"), (5, 2, 2, 1))[0]
            market.add(
                *(label, shares + 500 * (kind == "reserve"), level),
                mpid="ALFA" * (kind == "attributed"),
                is_hidden=kind == "hidden",
                showing=200 * (kind == "reserve"),
            )

    def _change_state(self, name: str) -> None:
        """A stop is mostly ended by the next change, or too little would trade."""
        market, chance = self._sitting.market, self._chance
        symbol = market.today.venue.symbol(name)
        if symbol.operational_halts().get("X"):
            market.announce(SetOperationalHalt(name, "X", False))
        elif symbol.status().status is not Status.TRADING:
            status = Status.QUOTATION_ONLY if chance.random() < 0.3 else Status.TRADING
            market.announce(SetStatus(name, status))
        elif chance.random() < 0.5:
            market.announce(SetOperationalHalt(name, chance.choice("XQB"), True))
        else:
            market.announce(SetStatus(name, chance.choice((Status.HALTED, Status.PAUSED))))
