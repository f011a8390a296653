"""One run of one scenario: its symbol, its orders, and what the wires have said of them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import msgspec

from exchange.history.paragraphs import NO_RULE
from exchange.securities.prices import format_price, parse_price
from gateways.ports.specs import PortSpec
from psxsim.dialects.common.orders import Order, Request
from psxsim.scenario.playing.outcomes import Kind, Mismatch, Outcome, to_units
from psxsim.scenario.playing.ports import ScriptOrder, ScriptPort
from psxsim.scenario.playing.public_book import PublicBook
from psxsim.scenario.playing.venues import RunningVenue

_EVENTS = {
    Kind.FILLS: ("executed", "routed"),
    Kind.RANKS: ("repriced",),
    Kind.CANCELLED: ("canceled",),
    Kind.REJECTED: ("rejected",),
    Kind.REFUSED: ("replace-refused",),
    Kind.BROKEN: ("broken",),
    Kind.WAITS: ("waiting",),
}


class ScriptPlayer:
    """What a script's steps act on: one run's symbol, ports and orders."""

    def __init__(self, venue: RunningVenue, symbol: str, ports: Mapping[str, PortSpec]) -> None:
        self.control = venue.control
        self.symbol = symbol
        self.orders: dict[str, ScriptOrder] = {}
        self.review = 0  # The id of the latest review.
        self.reviewed = ""  # The order that it is about.
        self.faulty_ports: set[str] = set()
        self.venue = venue
        self._specs = ports
        self._ports: dict[str, ScriptPort] = {}
        self._public = PublicBook(symbol)
        self._traded_shares = 0  # On our book, both sides counted.

    async def enter(self, label: str, terms: Order, port: str) -> list[Outcome]:
        terms = msgspec.structs.replace(terms, symbol=self.symbol)
        self.orders[label] = ScriptOrder(terms, label=label, port=port)
        return await self.request(Request.ENTER, label, terms)

    async def port(self, name: str) -> ScriptPort:
        if name not in self._ports:
            self._ports[name] = await self.venue.port(self._specs[name])
        return self._ports[name]

    async def clear_faults(self) -> None:
        """Later runs use the same ports."""
        for port in self.faulty_ports:
            await self.control.post("/v1/faults/clear", {"port": port})

    async def request(self, request: Request, label: str, terms: Order) -> list[Outcome]:
        port = await self.port(self.orders[label].port)
        await port.send(request, self.orders[label], terms)
        # Once the sender's port has caught up, all that it caused is queued for the others.
        seen = await self._collect(dict.fromkeys([port, *self._ports.values()]))
        if not any(outcome.order == label for outcome in seen):
            life = await self._life(self.orders[label])
            is_waiting = bool(life) and life[-1]["type"] == "waiting"
            seen.append(Outcome(label, Kind.WAITS if is_waiting else Kind.IGNORED))
        return [outcome for outcome in seen if outcome.kind is not Kind.DONE]

    async def post(self, path: str, body: object) -> list[Outcome]:
        await self.control.post(path, body)
        return await self.collect()

    async def break_trade(self, match: int, body: object) -> list[Outcome]:
        return await self.post(f"/v1/trades/{match}/break", body)

    async def collect(self) -> list[Outcome]:
        seen = await self._collect(self._ports.values())
        return [outcome for outcome in seen if outcome.kind is not Kind.DONE]

    async def explained(self, seen: list[Outcome], labels: Iterable[str]) -> list[Outcome]:
        """With the cause of these orders' outcomes, and the price that ITCH shows for each move."""
        seen = list(seen)
        moved = [outcome.order for outcome in seen if outcome.kind is Kind.RANKS]
        if moved:
            await self.venue.catch_up(self._public)
        for label in {*labels, *moved} & {outcome.order for outcome in seen} - {""}:
            events = await self._life(self.orders[label])
            for i, outcome in reversed(list(enumerate(seen))):
                if outcome.order == label and (event := _pop_event(events, outcome)):
                    shown = self._shown(label, event) if outcome.kind is Kind.RANKS else None
                    seen[i] = replace(outcome, shown=shown, rule=event["rule"], why=event["why"])
        return seen

    async def book(self) -> dict[str, list[dict[str, Any]]]:
        """The API's book, with each order's `label`."""
        book: dict[str, list[dict[str, Any]]] = await self.control.get(f"/v1/books/{self.symbol}")
        labels = {order.number: label for label, order in self.orders.items()}
        for row in (row for rows in book.values() for row in rows):
            row["label"] = labels.get(row["order"], f"order {row['order']}")
        return book

    async def first_shown_shares(self, label: str) -> int:
        """0 if ITCH has never shown the order under its first reference."""
        await self.venue.catch_up(self._public)
        return self._public.first_sizes.get(self.orders[label].number, 0)

    async def reconcile(self) -> None:
        """Whatever the scenario says, the owners, ITCH and the venue must agree with each other."""
        await self.venue.catch_up(self._public)
        book = await self.book()
        depth: Counter[tuple[str, int]] = Counter()
        for side, rows in (("B", book["bids"]), ("S", book["asks"])):
            for row in rows:
                depth[side, parse_price(row["displayed_price"] or "0")] += row["displayed_shares"]
        shown = {(s, price): n for s in "BS" for price, n in self._public.levels(self.symbol, s)}
        _compare("the venue shows", _levels(+depth), "ITCH shows", _levels(shown))

        parked = {row["label"] for row in book["parked"]}
        held = [
            f"{row['label']} {row['shares']} at {None if row['label'] in parked else row['price']}"
            for rows in book.values()
            for row in rows
        ]
        reported = [
            f"{label} {order.open_shares} at "
            f"{None if label in parked else format_price(to_units(order.price))}"
            for label, order in self.orders.items()
            if order.open_shares
        ]
        _compare("the venue holds", held, "the owners were told", reported)
        traded_shares = self._traded_shares + await self._forced_shares()
        filled, printed = f"{traded_shares / 2:.1f}", f"{self._public.volume:.1f}"
        _compare("the owners traded", [filled], "ITCH printed", [printed])

    async def _forced_shares(self) -> int:
        """The other side of each fill that a fault caused, which no owner hears of."""
        shares = 0
        for order in self.orders.values() if self.faulty_ports else ():
            life = await self._life(order)
            broken = {event["match"] for event in life if event["type"] == "broken"}
            fills = [e for e in life if (e["type"], e["rule"]) == ("executed", NO_RULE)]
            shares += sum(fill["shares"] for fill in fills if fill["match"] not in broken)
        return shares

    async def _collect(self, ports: Iterable[ScriptPort]) -> list[Outcome]:
        seen = [outcome for port in ports for outcome in await port.collect(self.symbol)]
        fills = [each for each in seen if each.kind is Kind.FILLS and not each.venue]
        self._traded_shares += sum(fill.shares or 0 for fill in fills)
        for i, outcome in enumerate(seen):
            if outcome.kind is Kind.BROKEN:
                if outcome.shares is None:  # The report names only the match.
                    await self.venue.catch_up(self._public)
                    shares, price = self._public.trade(outcome.match)
                    seen[i] = replace(outcome, shares=shares, price=price)
                self._traded_shares -= seen[i].shares or 0
        return seen

    def _shown(self, label: str, move: dict[str, Any]) -> int:
        shown = self._public.prices.get(move["reference"], 0)
        if shown or self.orders[label].open_shares:
            return shown
        return parse_price(move["displayed_price"] or "0")  # It traded before ITCH could show it.

    async def _life(self, order: ScriptOrder) -> list[dict[str, Any]]:
        number = order.number
        if not number:  # A reject carries no number.
            port = self._ports[order.port].name
            found = await self.control.get("/v1/orders", port=port, client_id=order.client_id)
            if not found["orders"]:
                return []
            number = found["orders"][0]["order"]
        return await self.control.events(number)


def _pop_event(events: list[dict[str, Any]], outcome: Outcome) -> dict[str, Any] | None:
    """The latest event that the outcome reports."""
    price = outcome.price and format_price(outcome.price)
    for i, event in reversed(list(enumerate(events))):
        if event["type"] in _EVENTS.get(outcome.kind, ()) and price in (None, event["price"]):
            return events.pop(i)
    return None


def _levels(depth: Mapping[tuple[str, int], int]) -> list[str]:
    return [f"{side} {shares} at {format_price(price)}" for (side, price), shares in depth.items()]


def _compare(name: str, facts: list[str], other_name: str, other_facts: list[str]) -> None:
    if sorted(facts) != sorted(other_facts):
        raise Mismatch(
            f"{name}: {', '.join(sorted(facts)) or 'nothing'}",
            f"{other_name}: {', '.join(sorted(other_facts)) or 'nothing'}",
        )
