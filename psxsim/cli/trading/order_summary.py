"""What became of a new order, in a sentence, from its life as the API gives it."""

from collections import Counter
from typing import Any

_FILLS = ("executed", "routed")
_NEED_A_REASON = ("rejected", "repriced", "parked", "canceled", "ignored")
_MOST_PRICES = 4


def summary(life: dict[str, Any]) -> str:
    """Such as "Order 7 filled 100 ZVZZT at 10.00; 50 rest at 10.05"."""
    events = [event for event in life["events"] if event["type"] != "ignored"]
    if events[0]["type"] == "rejected":
        return f"Order {life['order']} was rejected"
    fills = [event for event in events if event["type"] in _FILLS]
    clauses = [_fills(fills, life["symbol"]) if fills else "was accepted"]
    symbol = "" if fills else f" {life['symbol']}"
    if canceled := sum(event["shares"] for event in events if event["type"] == "canceled"):
        clauses.append(f"{canceled:,}{symbol} cancelled")
    if life["open_shares"]:
        clauses.append(f"{life['open_shares']:,}{symbol} {_where(life, events)}")
    return f"Order {life['order']} {'; '.join(clauses)}"


def reasons(life: dict[str, Any]) -> list[str]:
    """Why each thing happened that the order did not ask for, with its rule."""
    return [event["why"] for event in life["events"] if event["type"] in _NEED_A_REASON]


def _fills(fills: list[dict[str, Any]], symbol: str) -> str:
    shares: Counter[str] = Counter()
    for fill in fills:
        away = f" on venue {fill['venue']}" if fill.get("venue") else ""
        shares[f"at {fill['price']}{away}"] += fill["shares"]
    if len(shares) > _MOST_PRICES:
        first, last = fills[0]["price"], fills[-1]["price"]
        return f"filled {shares.total():,} {symbol} at prices from {first} to {last}"
    (place, count), *others = shares.items()
    more = "".join(f", {count:,} {place}" for place, count in others)
    return f"filled {count:,} {symbol} {place}{more}"


def _where(life: dict[str, Any], events: list[dict[str, Any]]) -> str:
    placed = [event for event in events if event["type"] in ("accepted", "repriced", "parked")][-1]
    if placed["type"] == "parked":
        return "wait off the book"
    ranked, shown = placed["price"], placed["displayed_price"]
    if shown == ranked:
        return f"rest at {ranked}"
    return f"rest at {ranked}, {f'shown at {shown}' if shown else 'not displayed'}"
