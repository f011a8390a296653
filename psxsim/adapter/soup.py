"""OUCH and RASH. Their reports give changes, so the totals are ours to keep."""

from decimal import Decimal
from typing import Any, TypeVar

from psxsim.adapter.trader import DISPLAYS, Fill, Order, Told, Trader
from psxsim.client.ouch import Message, OuchClient
from psxsim.client.ouch50 import Ouch50Client
from psxsim.client.rash import RashClient

_SIDES = {"buy": "B", "sell": "S", "short": "T", "short-exempt": "E"}
_SWEEPS = {None: "N", "iso": "Y", "trade-at": "y"}
_TIMES = {"ioc": 0, "market-close": 99_998, "system-day": 99_999}
_TIMES_50 = {"market-day": "0", "ioc": "3", "system-day": "5", "timed": "6"}
_PEGS = {
    "midpoint": "M",
    "midpoint-post-only": "M",
    "primary": "R",
    "market": "P",
    "market-maker": "Q",
}

_ClientT = TypeVar("_ClientT", bound=OuchClient | Ouch50Client | RashClient)


class SoupTrader(Trader[_ClientT]):
    kind: type[_ClientT]

    async def connect(self, told: Told) -> _ClientT:
        session, sequence = self.place(told)
        login = (told["host"], told["port"], told["login"], told["password"])
        client: Any = await self.kind.connect(*login, session=session, sequence=sequence)
        return client  # type: ignore[no-any-return]

    def place(self, told: Told) -> tuple[str, int]:
        """The session and the message to ask for."""
        return ("", 1) if told["new_day"] else (self.client.session, self.client.next_sequence)

    def read(self, message: Message) -> None:
        fields = message.fields
        token = str(fields.get("new_token") or fields.get("token") or fields.get("user_ref"))
        order = self.by_id.get(token)
        if order is None:
            return
        match message.name:
            case "Accepted" | "Accepted with Cross" | "Replaced":
                order.client_id, order.price = token, _dollars(message.price)
                shares = message.open_shares if message.type == "U" else message.shares
                order.open = 0 if fields.get("state") == "D" else shares
            case "Executed":
                order.open -= message.shares
                price = _dollars(message.price)
                order.fills.append(Fill(str(message.match), message.shares, price))
            case "Canceled" | "AIQ Canceled":
                order.open -= message.decrement
            case "Order Modified":
                order.open = message.open_shares
            case "Priority Update":
                order.price = _dollars(message.price)
            case "Broken Trade":
                self.bust(order, str(message.match))


class Ouch42Trader(SoupTrader[OuchClient]):
    kind = OuchClient

    def enter(self, order: Order, told: Told) -> None:
        what = (_SIDES[order.side], told["shares"], order.symbol, told["price"])
        self.client.enter(order.client_id, *what, **_options(told, told["peg"]))

    def change(self, order: Order, told: Told) -> None:
        token, shares = order.client_id, told["shares"]
        if told["type"] == "replace":
            options = _options(told, told["peg"])
            self.client.replace(token, self.new_id(order), shares, told["price"], **options)
        elif told["type"] == "modify":
            self.client.modify(token, _SIDES[told["side"]], shares)
        else:
            self.client.cancel(token, shares if told["type"] == "reduce" else 0)


class Ouch50Trader(SoupTrader[Ouch50Client]):
    kind = Ouch50Client

    def enter(self, order: Order, told: Told) -> None:
        what = (_SIDES[order.side], told["shares"], order.symbol, told["price"])
        self.client.enter(int(order.client_id), *what, **_options_50(told))

    def change(self, order: Order, told: Told) -> None:
        number, shares = int(order.client_id), told["shares"]
        if told["type"] == "replace":
            new_number = int(self.new_id(order))
            self.client.replace(number, new_number, shares, told["price"], **_options_50(told))
        elif told["type"] == "modify":
            self.client.modify(number, _SIDES[told["side"]], shares)
        else:
            self.client.cancel(number, shares if told["type"] == "reduce" else 0)


class RashTrader(SoupTrader[RashClient]):
    kind = RashClient

    def enter(self, order: Order, told: Told) -> None:
        peg = told["peg"]
        is_display = peg == "midpoint-post-only"
        self.client.enter(
            *(order.client_id, _SIDES[order.side], told["shares"], order.symbol, told["price"]),
            **_options(told, peg if is_display else None),
            max_floor=told["showing"],
            peg="N" if is_display else _PEGS.get(peg, "N"),
            peg_offset=told["offset"] or "0",
            disc_price=told["discretion"] or "0",
            route=told["route"] or "",
        )

    def change(self, order: Order, told: Told) -> None:
        self.client.cancel(order.client_id, told["shares"] if told["type"] == "reduce" else 0)


def _dollars(price: int) -> Decimal:
    return Decimal(price).scaleb(-4)


def _options(told: Told, peg: str | None) -> dict[str, Any]:
    return {
        "tif": _TIMES.get(told["time_in_force"], told["seconds"]),
        "display": DISPLAYS[peg or told["order_type"]],
        "iso": _SWEEPS[told["sweep"]],
        "min_qty": told["minimum"],
    }


def _options_50(told: Told) -> dict[str, Any]:
    kind, peg = told["order_type"], told["peg"] or ""
    is_hidden = kind == "non-displayed" or peg.startswith("midpoint")
    options = {
        "tif": _TIMES_50[told["time_in_force"]],
        "display": "N" if is_hidden else "A" if kind == "price-to-display" else "Y",
        "iso": _SWEEPS[told["sweep"]],
        "expire_time": told["seconds"],
        "min_qty": told["minimum"],
        "max_floor": told["showing"],
        "price_type": _PEGS.get(peg),
        "peg_offset": told["offset"],
        "discretion_price": told["discretion"],
        "post_only": (kind == "post-only" or peg == "midpoint-post-only") and "P",
        "route": told["route"],
    }
    return {name: value for name, value in options.items() if value}
