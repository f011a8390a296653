"""An OUCH 4.2 port: messages into commands, and events into messages."""

import re
import sys
from typing import Final, cast

from librt.strings import read_u32_be

from exchange.broken_fill import BrokenFill
from exchange.calendar import SECOND_NS
from exchange.causes import Cause
from exchange.events import (
    Acceptance,
    Canceled,
    Executed,
    Modified,
    OrderEvent,
    Rejected,
    Replaced,
    ReplaceRefused,
    Repriced,
    SelfMatchCanceled,
)
from exchange.order import Order
from exchange.order_commands import Cancel, Enter, Modify, Refuse, Replace
from exchange.sequencer import Sequencer
from exchange.streams import Stream
from exchange.terms import Terms
from gateways import reasons
from gateways.conversation import Conversation
from gateways.ouch import enter_order, ouch42, replies
from gateways.ouch.bbo_weight import bbo_weight
from gateways.ouch.enter_order import SIDES, SYSTEM_HOURS, text
from gateways.soup.account import SoupAccount
from gateways.specs import PortFact
from gateways.used_ids import UsedIds

_SIDE_CODES: Final = {side: bytes([code]) for code, side in SIDES.items()}
_MPID: Final = re.compile("[A-Z0-9]+")
_NO_FIRM: Final = 0x20202020  # Four spaces.

_ENTER: Final = ouch42.ENTER_ORDER.struct
_SIZES: Final = {layout.type[0]: layout.size for layout in ouch42.INBOUND.values()}
_ENTER_TYPE: Final = 0x4F
_REPLACE_TYPE: Final = 0x55
_CANCEL_TYPE: Final = 0x58


class OuchAccount(SoupAccount):
    """An order's `terms.echo` is the Enter Order that would have made it as it now is."""

    def __init__(self, fact: PortFact, sequencer: Sequencer, stream: Stream) -> None:
        super().__init__(fact, sequencer, stream)
        self.remedy = "Send OUCH 4.2's O (48 or 49 bytes), U (47), X (19) or M (20), one a packet."
        self._used = UsedIds()  # Every token of the day, and its order's id.
        self._live: dict[bytes, Order] = {}
        self._stock = b""  # Of the last order, which the next is likely to repeat.
        self._symbol = ""
        self._firm = self.port.mpid.encode().ljust(4)
        self._firm_name = self.port.mpid
        self._new_token = b""  # Of the replace being applied.
        self._dead_order = 0  # Reported with state D, after which nothing more may follow.
        self._logged_late: set[int] = set()  # Message types, on the present connection.

    def find(self, client_id: str) -> int:
        return max(0, self._used.get(client_id.encode("latin-1", "replace").ljust(14)))

    def free_ids(self) -> None:
        self._used = UsedIds()
        for token, order in self._live.items():
            self._used.add(token, order.id)

    def check(self, message: bytes) -> str | None:
        size = len(message)
        if _SIZES.get(message[0]) == size or (message[0] == _ENTER_TYPE and size == 49):
            return None
        return f"The client sent an OUCH message of type {chr(message[0])!a} and {size} bytes."

    def system_event(self, code: bytes) -> bytes:
        return ouch42.SYSTEM_EVENT.struct.pack(b"S", self.timestamp(), code)

    def disconnected(self, conversation: Conversation, day_is_over: bool) -> None:
        self._logged_late.clear()
        super().disconnected(conversation, day_is_over)

    # Inbound.

    def receive(self, message: bytes) -> None:
        self.received += 1
        kind, token = message[0], message[1:15]
        if kind == _ENTER_TYPE:
            self._enter(token, message[:48])  # Without Nasdaq's extra byte.
            return
        order = self._live.get(token)
        if order is None:
            self._ignore_change(kind, token)
        elif kind == _CANCEL_TYPE:
            self._cancel(order, int(read_u32_be(message, 15)))
        elif kind == _REPLACE_TYPE:
            self._replace(order, message)
        else:
            self._modify(order, message)

    def _enter(self, token: bytes, message: bytes) -> None:
        if self._used.get(token) >= 0:
            self._ignore_duplicate(token)
            return
        terms, refusal = enter_order.read(message, token, self.day)
        firm = self.port.mpid
        if read_u32_be(message, 36) != _NO_FIRM:
            firm = text(message[36:40])
            if firm != self.port.mpid and _MPID.fullmatch(firm) is None:
                refusal = Cause.BAD_FIRM  # Even a venue that takes any firm takes only an MPID.
        stock = message[20:28]
        if stock != self._stock:
            self._stock, self._symbol = stock, sys.intern(text(stock))
        order = Order(self.port, firm, self._symbol, terms)
        self.sequencer.apply_order(Enter(order) if refusal is None else Refuse(order, refusal))

    def _cancel(self, order: Order, size: int) -> None:
        open_shares = order.open_shares
        self.sequencer.apply_order(Cancel(order, size))
        if order.open_shares == open_shares:
            cause = f"Ignored a Cancel of {order.terms.client_id!a} to {size} shares: no reduction."
            self.warn(cause, "A Cancel carries the size to keep, not to remove: 0 cancels all.")

    def _replace(self, order: Order, message: bytes) -> None:
        _, _, token, shares, price, tif, display, iso, min_qty = ouch42.REPLACE_ORDER.struct.unpack(
            message
        )
        if self._used.get(token) >= 0:
            self._ignore_duplicate(token)
            return
        _, _, _, _, stock, _, _, firm, _, capacity, _, _, cross = _ENTER.unpack(_echo(order.terms))
        side = _SIDE_CODES[order.terms.side]
        fields = (token, side, shares, stock, price, tif, firm, display, capacity, iso, min_qty)
        terms, refusal = enter_order.read(_ENTER.pack(b"O", *fields, cross), token, self.day)
        self._new_token = token
        self.sequencer.apply_order(Replace(order, terms, refusal))
        self._new_token = b""

    def _modify(self, order: Order, message: bytes) -> None:
        _, _, side, shares = ouch42.MODIFY_ORDER.struct.unpack(message)
        if side[0] in SIDES:
            self.sequencer.apply_order(Modify(order, SIDES[side[0]], shares))
        else:
            self._ignore_modify(order, Cause.BAD_SIDE)

    def _ignore_duplicate(self, token: bytes) -> None:
        order_id = self._used.get(token)
        self.sequencer.note_duplicate(order_id, text(token))
        self.warn(
            f"Ignored token {text(token)!a}, which order {order_id} has used today.",
            "Give every order and replace a new token, also after reconnecting.",
        )

    def _ignore_change(self, kind: int, token: bytes) -> None:
        is_known = self._used.get(token) >= 0
        # Losing the race with a fill is ordinary, and must not crowd real faults out of the log.
        if not self.conversations or (is_known and kind in self._logged_late):
            return
        ignored = f"Ignored {ouch42.INBOUND[bytes([kind])].name} for token {text(token)!a}"
        remedy = "Name a live order by its newest token, padded with spaces."
        if is_known:
            self._logged_late.add(kind)
            cause = f"{ignored}: order {self._used.get(token)} has finished, or has a newer token."
            self.warn(cause, f"{remedy} Only this connection's first such message is logged.")
        else:
            self.warn(f"{ignored}, which no order has had.", remedy)

    def _ignore_modify(self, order: Order, cause: Cause) -> None:
        self.warn(
            f"Ignored a Modify of {order.terms.client_id!a}: {cause}.",
            "A Modify changes side only among S, T and E, gives a total of 1 to 999,999 shares, "
            "and cannot enlarge an order during a halt.",
        )

    # Outbound.

    def report(self, event: OrderEvent) -> None:
        token = _echo(event.terms)[1:15]
        if isinstance(event, Acceptance):
            self._accepted(event, token)
        elif isinstance(event, Canceled):
            self._canceled(event, token)
        elif isinstance(event, Executed):
            flag = reasons.LIQUIDITY[event.liquidity].ouch42
            out, now = self.stream.begin_message(), self.timestamp()
            replies.executed(out, now, token, event.shares, event.price, flag, event.match)
        elif isinstance(event, Repriced):
            display = b"Y" if event.displayed_price else _echo(event.terms)[40:41]
            update = (self.timestamp(), token, event.price, display, event.reference)
            self.send(ouch42.PRIORITY_UPDATE.struct.pack(b"T", *update))
        elif isinstance(event, Modified):
            modified = (self.timestamp(), token, _SIDE_CODES[event.terms.side], event.open_shares)
            self.send(ouch42.ORDER_MODIFIED.struct.pack(b"M", *modified))
        elif isinstance(event, Rejected):
            self._rejected(event, token)
        elif isinstance(event, ReplaceRefused):
            self._change_refused(event)
        if not event.open_shares:
            self._live.pop(token, None)

    def report_break(self, fill: BrokenFill) -> None:
        token, reason = fill.client_id.encode("latin-1").ljust(14), reasons.BREAKS[fill.reason]
        self.send(
            ouch42.BROKEN_TRADE.struct.pack(b"B", self.timestamp(), token, fill.match, reason)
        )

    def _accepted(self, event: Acceptance, token: bytes) -> None:
        order, terms = event.order, event.terms
        self._used.add(token, order.id)
        self._live[token] = order
        self._dead_order = order.id if event.dead else 0
        message = _echo(terms)
        display, tif = message[40], min(int(read_u32_be(message, 32)), SYSTEM_HOURS)
        if event.displayed_price and event.displayed_price != event.price:
            display = ord("Z")
        elif display == ord("A") and not terms.attributable:
            display = ord("Y")
        if terms.expire_ns:
            tif = (terms.expire_ns - self.day.now_ns + SECOND_NS - 1) // SECOND_NS
        if order.firm != self._firm_name:
            self._firm_name, self._firm = order.firm, order.firm.encode("latin-1").ljust(4)
        previous = b""
        if isinstance(event, Replaced):
            previous = event.previous_client_id.encode("latin-1").ljust(14)
            del self._live[previous]
        replies.acceptance(
            self.stream.begin_message(),
            self.timestamp(),
            message,
            event.shares,
            event.price if event.shares else int(read_u32_be(message, 28)),
            tif,
            self._firm,
            display,
            event.reference,
            event.dead,
            previous,
            bbo_weight(event, self.sequencer.venue.cores[order.symbol]),
        )

    def _canceled(self, event: Canceled, token: bytes) -> None:
        if event.order.id == self._dead_order:
            return
        now, reason = self.timestamp(), reasons.CANCELS[event.cause].ouch42
        if isinstance(event, SelfMatchCanceled):
            trade = (event.prevented_shares, event.price, reasons.LIQUIDITY[event.liquidity].ouch42)
            self.send(
                ouch42.AIQ_CANCELED.struct.pack(b"D", now, token, event.shares, reason, *trade)
            )
        else:
            replies.canceled(self.stream.begin_message(), now, token, event.shares, reason)

    def _rejected(self, event: OrderEvent, token: bytes) -> None:
        self._used.add(token, event.order.id)
        reason = reasons.REJECTS[event.cause].ouch42
        self.send(ouch42.REJECTED.struct.pack(b"J", self.timestamp(), token, reason))

    def _change_refused(self, event: ReplaceRefused) -> None:
        order = event.order
        if not self._new_token:
            self._ignore_modify(order, event.cause)
        elif order.open_shares:  # The old order is untouched.
            self._rejected(event, self._new_token)
        else:
            self.warn(
                f"A Replace of {order.terms.client_id!a} was invalid ({event.cause}), "
                "which cancels the order.",
                f"Run `psxsim explain {order.id}` for the reason.",
            )


def _echo(terms: Terms) -> bytes:
    return cast(bytes, terms.echo)
