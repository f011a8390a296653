"""Finds the bug behind a wrong belief, by working out what each known bug would have believed.

A cause is given only if it reproduces every figure that the client stated.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from psxsim.certification.endings import Diagnosis
from psxsim.certification.playing.case_order import (
    FILLS,
    CaseOrder,
    Event,
    Fate,
    Figures,
    Fill,
    as_fills,
    shares_of,
    totals,
)
from psxsim.dialects.common.orders import Request

# An average is rounded, and a client may hold any price as a float.
_ROUNDING = {"average_price": Decimal("0.0001"), "price": Decimal("0.00004")}
_ANY = None  # For a figure that the bug leaves undecided.
_REPORTS = {
    "accepted": "acceptance",
    "rejected": "reject",
    "replaced": "confirmation of the replace",
    "modified": "confirmation of the modify",
    "canceled": "cancel of {shares:,} shares",
    "executed": "fill of {shares:,} at {price}",
    "routed": "routed fill of {shares:,} at {price}",
}
_WHEN_ENDED = {
    Fate.ON_ITS_WAY: Diagnosis(
        "it counts an order dead as soon as it sends the {}.",
        "Keep the order live until a report ends it.",
    ),
    Fate.PENDING: Diagnosis(
        "it takes Pending Cancel (150=6) as final.",
        "Keep the order live, and apply its fills, until 150=4 or an OrderCancelReject comes.",
    ),
    Fate.LOST: Diagnosis(
        "it still trusts a {} that was lost, and that it did not send again.",
        "Send a lost request again, or else go on treating the order as it was.",
    ),
    Fate.REFUSED: Diagnosis(
        "it ends an order when its {} is refused.",
        "A cancel reject or a rejected replace leaves the order as it was.",
    ),
}

# The figures in which a bug would differ from the truth, and the bug.
_Suspect = tuple[Mapping[str, Decimal | int | None], Diagnosis]


def agrees(key: str, expected: Decimal | int, stated: Decimal) -> bool:
    return abs(expected - stated) <= _ROUNDING.get(key, 0)


def of_order(order: CaseOrder, truth: Figures, stated: Figures) -> Diagnosis | None:
    for suspects in (_about_requests, _about_breaks, _about_fills, _about_changes):
        for figures, diagnosis in suspects(order):
            if _explains({**truth, **figures}, stated):
                return diagnosis
    return None


def miscounted_report(order: CaseOrder, truth: Figures, stated: Figures) -> str:
    """A sentence on which reports the client seems to have missed or repeated, if that is all."""
    for figures, what in _miscounts(order):
        if _explains({**truth, **figures}, stated):
            return f"That is as if it had {what}."
    return ""


def of_position(orders: list[CaseOrder], symbol: str, change: Decimal) -> Diagnosis | None:
    """`change` is what the client says that its position in the symbol has moved by."""
    ours = [order for order in orders if order.terms.symbol == symbol]
    truth = position_of(ours)
    sales = [order for order in ours if order.sign < 0]
    sold = -position_of(sales)
    sold_short = -position_of([order for order in sales if order.terms.is_short])
    broken_sales = sum(shares_of(order.breaks()) for order in sales)
    broken = sum(order.sign * shares_of(order.breaks()) for order in ours)
    ended = position_of([order for order in ours if order.life[-1:] and _was_cancelled(order)])
    undo = (
        "A break undoes its fill: it lowers the position for a purchase, and raises it for a sale."
    )
    suspects = [
        (-2 * broken_sales, "it moves its position the wrong way when a sale is broken.", undo),
        (2 * broken, "it moves its position the wrong way when a trade is broken.", undo),
        (broken, "it leaves a broken trade in its position.", undo),
        (2 * sold_short, "it counts a short sale as a purchase.", "Subtract every kind of sale."),
        (sold_short, "it leaves short sales out of its position.", "Subtract every kind of sale."),
        (2 * sold, "it counts a sale as a purchase.", "Subtract the shares sold."),
        (-ended, "it forgets an order's fills when the order is cancelled.", "Keep the fills."),
        (position_of(orders) - truth, "it mixes up its symbols' positions.", "Keep one for each."),
    ]
    found = (Diagnosis(*bug) for error, *bug in suspects if error and truth + error == change)
    return next(found, None)


def of_unsent_change(order: CaseOrder) -> Diagnosis | None:
    """Why the client would not change a live order."""
    request = order.undone
    if request is None or request.fate not in (Fate.LOST, Fate.REFUSED):
        return None
    what = "lost, and that it did not send again" if request.fate is Fate.LOST else "refused"
    cause = f"it still waits for a {request.kind} that was {what}."
    return Diagnosis(
        cause, "Let an order be changed again once its last request has come to nothing."
    )


def position_of(orders: list[CaseOrder]) -> int:
    return sum(order.sign * shares_of(order.standing_fills()) for order in orders)


def _was_cancelled(order: CaseOrder) -> bool:
    return bool(order.life[-1]["type"] == "canceled")


def _explains(figures: Mapping[str, Decimal | int | None], stated: Figures) -> bool:
    if stated.get("filled") == 0:
        stated = {key: value for key, value in stated.items() if key != "average_price"}
    if stated.get("open") == 0:
        stated = {key: value for key, value in stated.items() if key != "price"}
    known = ((key, figures.get(key), value) for key, value in stated.items())
    return all(wanted is _ANY or agrees(key, wanted, value) for key, wanted, value in known)


def _about_requests(order: CaseOrder) -> Iterator[_Suspect]:
    request, filled = order.undone, shares_of(order.fills())
    if request is None:
        return
    if request.kind is Request.ENTER:
        cause = "it counts as open an order that was lost, and that it did not send again."
        remedy = "Send an unacknowledged order again with the same id, or else give it up."
        if request.fate is Fate.REFUSED:
            cause = "it counts as open an order whose message was rejected."
            remedy = "Find the request by the reject's RefSeqNum (45), and treat it as never sent."
        yield {"open": request.terms.shares}, Diagnosis(cause, remedy)
        return
    cause, remedy = _WHEN_ENDED[request.fate]
    ended = Diagnosis(cause.format(request.kind), remedy)
    if order.shares_open:
        yield {"open": 0, "filled": _ANY, "average_price": _ANY}, ended
    if request.kind is not Request.CANCEL:
        cause = f"it takes a {request.kind} for done, though the venue has not confirmed it."
        early = Diagnosis(cause, "Change the order's terms and id only when the venue confirms.")
        if request.terms.shares != order.terms.shares:
            yield {"open": request.terms.shares - filled, "price": _ANY}, early
        if request.terms.price != order.price:
            yield {"open": _ANY, "price": request.terms.price}, early


def _about_breaks(order: CaseOrder) -> Iterator[_Suspect]:
    if not (breaks := order.breaks()):
        return
    fills, standing = as_fills(order.fills()), as_fills(order.standing_fills())
    remove = "Remove the fill that the break names, from the order and from the position."
    last = as_fills(breaks[-1:])
    ignores = Diagnosis("it ignores a broken trade.", remove)
    yield from ((totals(each), ignores) for each in (fills, standing + last))
    as_fill = Diagnosis("it counts a broken trade as another fill.", remove)
    yield {**totals(fills + as_fills(breaks)), "open": _ANY}, as_fill
    reopened = {"open": order.shares_open + shares_of(breaks)}
    cause = "it adds a broken trade's shares to the open ones."
    yield reopened, Diagnosis(cause, "A break puts no shares back on the book.")
    before = standing + last
    wrong = Diagnosis("it removes the wrong fill when a trade is broken.", remove)
    yield from ((totals(before[:i] + before[i + 1 :]), wrong) for i in range(len(standing)))
    stale = Diagnosis("it does not work out the average again when a trade is broken.", remove)
    yield {"average_price": totals(before)["average_price"]}, stale


def _about_fills(order: CaseOrder) -> Iterator[_Suspect]:
    if not (fills := as_fills(order.standing_fills())):
        return
    if order.shares_open and order.life[-1]["type"] in FILLS:
        cause = "it takes any fill for the end of the order."
        yield {"open": 0}, Diagnosis(cause, "Keep the order live until no shares are open.")
    weigh = "Divide the sum of each fill's shares times its own price by the shares."
    in_cents = [Fill(fill.shares, round(fill.price, 2)) for fill in fills]
    averages = {
        "it books a fill at the order's limit, not at the execution's price.": order.terms.price,
        "its average price is not weighted by shares.": sum(f.price for f in fills) / len(fills),
        "its average price is only that of the last fill.": fills[-1].price,
        "it rounds an execution's price to cents.": totals(in_cents)["average_price"],
    }
    for cause, average in averages.items():
        if average:
            yield {"average_price": Decimal(average)}, Diagnosis(cause, weigh)
    if len(unlike := list(dict.fromkeys(fills))) < len(fills):
        cause = "it drops a fill that looks like an earlier one."
        remedy = "Tell fills apart by match number or ExecID."
        yield {**totals(unlike), "open": _ANY}, Diagnosis(cause, remedy)
    if _was_cancelled(order) and order.shares_known:  # Or else it may never have heard of them.
        cause = "it forgets an order's fills when the order is cancelled."
        yield {"filled": 0}, Diagnosis(cause, "Keep the filled shares and the position.")


def _about_changes(order: CaseOrder) -> Iterator[_Suspect]:
    kinds = [event["type"] for event in order.life]
    if order.shares_open and kinds[-1] == "canceled":
        cause = "it takes a partial cancel for the end of the order."
        yield {"open": 0}, Diagnosis(cause, "Subtract only the shares that the venue removed.")
    if order.price != order.terms.price and order.terms.price:
        report = "the confirmation of a replace" if "replaced" in kinds else "its reports"
        cause = f"it keeps the limit that it sent, and ignores the price in {report}."
        remedy = "Take the working price from each acceptance, replace and reprice."
        yield {"price": order.terms.price}, Diagnosis(cause, remedy)
    if "replaced" not in kinds:
        return
    since = order.life[len(kinds) - kinds[::-1].index("replaced") :]
    later = [event for event in since if event["type"] in FILLS]
    if earlier := shares_of(order.fills()) - shares_of(later):
        cause = "it takes a replace's size for the open shares, though it includes the filled ones."
        remedy = "Take the open shares from the confirmation."
        yield {"open": order.shares_open + earlier}, Diagnosis(cause, remedy)
        if order.shares_known:  # Or else it may never have heard of the earlier fills.
            cause = "it starts the filled shares again at each replace."
            yield totals(as_fills(later)), Diagnosis(cause, "Keep one record for the whole chain.")


def _miscounts(order: CaseOrder) -> Iterator[tuple[Mapping[str, Decimal | int | None], str]]:
    """A client either subtracts each change from its open shares, or copies the report's figure."""
    life, standing = order.life, order.standing_fills()
    opens = [0, *(event["open_shares"] for event in life)]
    for i, event in reversed(list(enumerate(life))):
        if event["type"] not in _REPORTS:
            continue
        name, change = _name(event), opens[i + 1] - opens[i]
        others = as_fills(fill for fill in standing if fill is not event)
        so_far = as_fills(fill for fill in standing if any(fill is e for e in life[:i]))
        before = opens[i] if i else order.terms.shares
        if change or event["type"] == "rejected":
            missed = order.shares_open - change if i else before
            for shares in (missed, order.shares_open) if event in standing else (missed,):
                yield {**totals(others), "open": shares, "price": _ANY}, f"missed the {name}"
        if i + 1 < len(life):
            for shares in (opens[i], before):
                figures = {**totals(so_far), "open": shares, "price": _ANY}
                yield figures, f"missed the {name} and all after it"
        if event in standing:
            twice = totals(as_fills([*standing, event]))
            yield {**twice, "open": _ANY}, f"counted the {name} twice"
    if not order.fills():
        yield {"open": 0}, "missed the acceptance"


def _name(event: Event) -> str:
    return _REPORTS[event["type"]].format(**event)
