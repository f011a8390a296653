"""FIX and FLITE. The session layer drops duplicates, and every report gives the open shares."""

from decimal import Decimal
from typing import TypeVar

from psxsim.adapter.trader import DISPLAYS, Fill, Order, Told, Trader
from psxsim.client.fix import FixClient, FixMessage
from psxsim.client.flite import FliteClient

_SIDES = {"buy": "1", "sell": "2", "short": "5", "short-exempt": "6"}
_TIMES = {"market-day": "0", "ioc": "3", "fok": "4", "system-day": "5", "timed": "6"}
_FLITE_TIMES = {"market-close": "0", "system-day": "1", "ioc": "3"}
_SWEEPS = {"iso": "f", "trade-at": "y"}
_PEGS = {
    "midpoint": "M",
    "midpoint-post-only": "M",
    "primary": "R",
    "market": "P",
    "market-maker": "Q",
}

_ClientT = TypeVar("_ClientT", bound=FixClient | FliteClient)
_Fields = dict[int, str | int | Decimal | None]


class _SessionTrader(Trader[_ClientT]):
    kind: type[_ClientT]

    async def connect(self, told: Told) -> _ClientT:
        self.version = "FIX.4.4" if told["protocol"] == "fix44" else "FIX.4.2"
        return await self.kind.connect(  # type: ignore[return-value]
            *(told["host"], told["port"], told["login"], told["password"]),
            target_comp_id=told["target_comp_id"],
            version=self.version,
            heartbeat_seconds=told["heartbeat_seconds"],
            resume=None if told["new_day"] else self.client.sequence_numbers,
        )

    def read(self, message: FixMessage) -> None:
        order = self.by_id.get(message.get(11, ""))
        if message.type != "8" or order is None:  # A refused change leaves the order as it was.
            return
        order.open = int(message[151])
        if 44 in message:
            order.price = Decimal(message[44])
        if message[150] == "H" or message.get(20) == "1":
            self.bust(order, message[19])
        elif message[150] in ("1", "2", "F"):
            order.fills.append(Fill(message[17], int(message[32]), Decimal(message[31])))
        elif message[150] == "5":
            order.client_id = message[11]


class FixTrader(_SessionTrader[FixClient]):
    kind = FixClient

    def enter(self, order: Order, told: Told) -> None:
        what = (_SIDES[order.side], told["shares"], order.symbol, told["price"])
        self.client.enter(order.client_id, *what, fields=self.fields(told))

    def change(self, order: Order, told: Told) -> None:
        old_id, new_id = order.client_id, self.new_id(order)
        what = (_SIDES[order.side], told["shares"], order.symbol)
        if told["type"] == "cancel":
            self.client.cancel(old_id, new_id, *what)
        else:
            self.client.replace(old_id, new_id, *what, told["price"], fields=self.fields(told))

    def fields(self, told: Told) -> _Fields:
        peg, route = told["peg"], told["route"]
        display = DISPLAYS[peg if peg == "midpoint-post-only" else told["order_type"]]
        fields: _Fields = {
            18: " ".join(filter(None, (_PEGS.get(peg), _SWEEPS.get(told["sweep"])))),
            40: peg and "P",
            59: _TIMES[told["time_in_force"]],
            110: told["minimum"],
            111: told["showing"],
            126: told["expire_time"],
            211: told["offset"],
            9140: display.strip("Y"),
        }
        if told["discretion"]:
            fields |= {388: "0", 389: Decimal(told["discretion"]) - Decimal(told["price"])}
        if route and self.version == "FIX.4.4":
            fields |= {453: 1, 448: route, 447: "C", 452: 1}
        else:
            fields[76] = route
        return {tag: value for tag, value in fields.items() if value}


class FliteTrader(_SessionTrader[FliteClient]):
    kind = FliteClient

    def enter(self, order: Order, told: Told) -> None:
        what = (_SIDES[order.side], told["shares"], order.symbol, told["price"])
        self.client.enter(order.client_id, *what, fields=self.fields(told))

    def change(self, order: Order, told: Told) -> None:
        side = _SIDES[order.side]
        if told["type"] == "cancel":
            self.client.cancel(order.client_id, side, order.symbol)
        else:
            what = (side, told["shares"], order.symbol, told["price"])
            new_id = self.new_id(order)
            self.client.replace(order.client_id, new_id, *what, fields=self.fields(told))

    def fields(self, told: Told) -> _Fields:
        return {
            18: _SWEEPS.get(told["sweep"]),
            59: _FLITE_TIMES[told["time_in_force"]],
            110: told["minimum"] or None,
            9140: DISPLAYS[told["peg"] or told["order_type"]],
        }
