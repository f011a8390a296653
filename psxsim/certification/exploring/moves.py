"""Makes up a conversation, a move at a time, as lines of a case.

A move leaves the session logged in, with no fault set and nothing held. So any moves can be
taken out of a conversation, and the rest is still a fair case.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from random import Random

from psxsim.certification.playing.case_order import CaseOrder, shares_of
from psxsim.certification.playing.case_player import CasePlayer

Move = list[str]

_MOST_LIVE_ORDERS = 8
_MIDDLE_CENTS = 1_000
_SIZES = (37, 100, 100, 200, 300, 500, 800, 1_250)
_ATTRIBUTES = {"hidden": "hidden", "post-only": "post-only", "reserve": "showing 100", "ioc": "ioc"}
_OUTPUT_FAULTS = ("split pieces=9 ms=1", "join messages=4 ms=20", "latency ms=30 jitter_ms=20")
_FIX_FAULTS = ("gap", "duplicate", "garble")


@dataclass
class _Written:
    """One of the client's orders, in the terms of the conversation's lines."""

    label: str
    symbol: str  # As an `in` step names it.
    is_buy: bool
    cents: int


class MoveMaker:
    """The same seed gives the same moves, for as long as the client's orders fare the same."""

    def __init__(self, seed: int, player: CasePlayer, features: Collection[str]) -> None:
        """`features` are those that both the client and its protocol have."""
        self._chance, self._player, self._features = Random(seed), player, features
        self._protocol, self._is_fix = player.session.protocol, player.session.dialect.is_fix
        self._orders: list[_Written] = []
        self._symbol = ""
        self._labels = 0

    def next_move(self) -> Move:
        has_second = self._player.session.plan.second_symbol
        live = [each for each in self._orders if self._now(each).shares_open]
        order = self._chance.choice(live) if live else None
        if order is None or (len(live) < _MOST_LIVE_ORDERS and self._chance.random() < 0.3):
            is_second = has_second and self._chance.random() < 0.35
            self._symbol = "second-symbol" if is_second else "first-symbol"
            lines = self._pick(self._entries())()
        else:
            self._symbol = order.symbol
            lines = self._pick(self._moves_of(order))()
        return [f"in {self._symbol}", *lines] if has_second else lines

    def _pick(self, weights: dict[Callable[[], Move], int]) -> Callable[[], Move]:
        return self._chance.choices(list(weights), list(weights.values()))[0]

    def _now(self, order: _Written) -> CaseOrder:
        return self._player.client_order(order.label)

    # New orders.

    def _entries(self) -> dict[Callable[[], Move], int]:
        return {
            lambda: self._entry(self._new()): 12,
            self._taking_entry: 4,
            self._sliding_entry: 2,
            lambda: self._entry(self._new(), "fault reject"): 1,
            lambda: self._entry(self._new(), "hold", "drop", "reconnect"): 1,
            lambda: self._entry(self._new(), "fault disconnect when=before", "reconnect"): 1,
        }

    def _new(self) -> _Written:
        is_buy = self._chance.random() < 0.5
        self._orders.append(_Written(self._label("A"), self._symbol, is_buy, self._cents(is_buy)))
        return self._orders[-1]

    def _entry(self, order: _Written, before: str = "", *after: str) -> Move:
        chance, features = self._chance, self._features
        sales = ["sell", "sell", "short"] if "short" in features else ["sell"]
        side, shares = "buy" if order.is_buy else chance.choice(sales), chance.choice(_SIZES)
        fitting = [word for name, word in _ATTRIBUTES.items() if name in features and shares >= 200]
        attribute = chance.choice(fitting) if fitting and chance.random() < 0.4 else ""
        line = f"{order.label}: {side} {shares} at {_dollars(order.cents)} {attribute}".strip()
        return [*filter(None, [before]), line, *after, f"believes {order.label}"]

    def _taking_entry(self) -> Move:
        """It meets the house at up to three prices. What is left of the house's is cancelled."""
        order = self._new()
        step = -1 if order.is_buy else 1
        order.cents = _MIDDLE_CENTS
        prices = [order.cents + step * level for level in range(self._chance.randint(1, 3))]
        house = [self._house(order, self._chance.choice(_SIZES[:4]), cents) for cents in prices]
        *entry, believes = self._entry(order)
        return [*house, *entry, *(f"cancel {line.partition(':')[0]}" for line in house), believes]

    def _sliding_entry(self) -> Move:
        """It would cross an away quote, and so is repriced."""
        order = self._new()
        away = _dollars(order.cents + (-1 if order.is_buy else 1))
        quote = f"quote none x {away}" if order.is_buy else f"quote {away} x none"
        return self._entry(order, quote, "quote none x none")

    # What happens to a live order.

    def _moves_of(self, order: _Written) -> dict[Callable[[], Move], int]:
        label, chance, now = order.label, self._chance, self._now(order)
        believes = f"believes {label}"

        def around(*lines: str) -> Move:
            return [*lines, believes]

        def change() -> str:
            return self._change(order)

        def fill() -> str:
            return self._fill(order)

        race = f"fault fill-before-cancel shares={chance.randint(1, now.shares_open)}"
        has_replies = self._protocol in ("fix42", "fix44")
        moves: dict[Callable[[], Move], int] = {
            lambda: around(fill()): 14,
            lambda: around(change()): 14,
            lambda: around(race, change(), "fault clear"): 3,
            lambda: around("hold", change(), believes, fill(), believes, "deliver"): 4,
            lambda: around("hold", change(), "drop", fill(), "reconnect"): 1,
            lambda: around(f"venue-cancels {label}"): 1,
            lambda: around(
                f"fault {chance.choice(_OUTPUT_FAULTS)}", fill(), fill(), believes, "fault clear"
            ): 4,
            lambda: around("drop", fill(), fill(), "reconnect"): 2,
            lambda: around("logout", fill(), "reconnect"): 1,
            lambda: around(self._bands(order), fill(), believes, "bands none"): 2,
            lambda: self._break(order): 6,
        }
        if self._is_fix:
            fault = f"fault {chance.choice(_FIX_FAULTS)}"
            moves[lambda: around(fault, fill(), "fault clear", "heartbeat")] = 3
        if has_replies:
            moves[lambda: around("hold", change(), "refuse", fill())] = 2
            moves[
                lambda: around("hold", f"cancel {label}", "pending", fill(), believes, "deliver")
            ] = 1
        return moves

    def _change(self, order: _Written) -> str:
        """Always to another size, by which we can tell when the client has caught up."""
        now, chance = self._now(order), self._chance
        choices = [f"cancel {order.label}"]
        # What a size means after a break, or in a reduction after a fill, is not verified.
        if now.breaks():
            return choices[0]
        may_reduce = "reduce" in self._features and self._protocol != "rash"
        if may_reduce and not now.fills() and now.shares_open >= 200:
            choices.append(f"reduce {order.label} to {now.shares_open - 100}")
        if "replace" not in self._features or chance.random() < 0.4:
            return chance.choice(choices)
        shares = max(now.terms.shares, shares_of(now.fills()) + now.shares_open) + chance.choice(
            (100, 250)
        )
        order.cents = self._cents(order.is_buy)
        return f"replace {order.label} with {shares} at {_dollars(order.cents)}"

    def _fill(self, order: _Written) -> str:
        """It reaches any price that the order can have, and so may meet a better order first."""
        shares = self._chance.choice((25, 50, 100, 100, 200, 400))
        return self._house(order, shares, _MIDDLE_CENTS + (-20 if order.is_buy else 20), " ioc")

    def _bands(self, order: _Written) -> str:
        cents = order.cents + (-2 if order.is_buy else 2)
        return (
            f"bands 9.00 to {_dollars(cents)}"
            if order.is_buy
            else f"bands {_dollars(cents)} to 11.00"
        )

    def _break(self, live: _Written) -> Move:
        """On FIX only of an order that has ended, since its quantities then are not verified."""

        def is_breakable(order: _Written) -> bool:
            now = self._now(order)
            stands = now.fills() and now.fills()[-1] in now.standing_fills()
            return bool(stands) and (now.has_ended or not self._is_fix)

        if not (orders := [each for each in self._orders if is_breakable(each)]):
            return [self._fill(live), f"believes {live.label}"]
        order = self._chance.choice(orders)
        self._symbol = order.symbol
        return [f"break {order.label}", f"believes {order.label}"]

    def _house(self, order: _Written, shares: int, cents: int, attribute: str = "") -> str:
        side = "sell" if order.is_buy else "buy"
        return f"{self._label('X')}: {side} {shares} at {_dollars(cents)}{attribute} via house"

    def _cents(self, is_buy: bool) -> int:
        return _MIDDLE_CENTS + (-1 if is_buy else 1) * self._chance.randint(3, 12)

    def _label(self, letter: str) -> str:
        self._labels += 1
        return f"{letter}{self._labels}"


def _dollars(cents: int) -> str:
    return f"{cents // 100}.{cents % 100:02d}"
