"""One connection's subscriptions.

An event only marks a view as stale. Messages are made later, between commands and only when the
connection has written all that it had. So a slow reader gets fewer and larger changes. They are
journaled as the session's own messages, and a replay needs to know nothing of subscriptions.
"""

from typing import Final

from exchange.messages.commands import ReportTrade
from exchange.messages.public_events import News, PublicEvent, SymbolEvent, Traded
from exchange.sources import Subscriber
from gateways.fix.codec.checks import read_name
from gateways.fix.codec.framing import encode_fields
from gateways.fix.codec.message import Message
from gateways.fix.codec.rejects import encode_text
from gateways.fix.market_data import requests
from gateways.fix.market_data.requests import Refusal, Request
from gateways.fix.market_data.views import MAX_WAITING_TRADES, SymbolSubscription
from gateways.fix.session.session import Session
from gateways.parsing.user_input import quote
from gateways.ports.account import Account

MAX_VIEWS: Final = 2000
_BATCH_BYTES: Final = 64 * 1024


class MarketDataPublisher(Subscriber):
    """Listens to the sequencer only while it has a subscription."""

    def __init__(self, account: Account, session: Session) -> None:
        self._account = account
        self._session = session
        self._venue = account.sequencer.venue
        self._by_id: dict[bytes, list[SymbolSubscription]] = {}
        self._by_symbol: dict[str, list[SymbolSubscription]] = {}
        self._stale: dict[SymbolSubscription, None] = {}
        self._views = 0  # Those subscribed, and those whose one snapshot is still to be sent.
        self._budget_bytes = _BATCH_BYTES  # What may be made before the connection next runs dry.

    def is_due(self) -> bool:
        return bool(self._stale) and self._session.logged_on

    def on_request(self, message: Message) -> None:
        request_id = read_name(message, requests.MD_REQ_ID)
        try:
            if message.get(requests.SUBSCRIPTION_REQUEST_TYPE) == requests.UNSUBSCRIBE:
                self._unsubscribe(request_id)
            else:
                self._serve(Request(message, self._account.fact.spec.market_data == "nbbo"))
        except Refusal as refusal:
            fields = [(262, request_id), (281, refusal.reason), (58, encode_text(refusal.why))]
            self._session.send_own(b"Y", encode_fields(fields))

    def publish(self, event: PublicEvent) -> None:
        was_stale = bool(self._stale)
        if isinstance(event, SymbolEvent):
            for view in self._by_symbol.get(event.listing.symbol, []):
                self._stale[view] = None
                if requests.TRADE in view.request.entry_types:
                    self._note_trade(view, event)
        else:  # The hours decide which quotes count.
            for views in self._by_id.values():
                self._stale.update(dict.fromkeys(views))
        if self._stale and not was_stale:
            for conversation in self._account.conversations:
                conversation.wake()

    def send_updates(self) -> None:
        """Never within a command: a replay would number its reports before these."""
        self._budget_bytes = _BATCH_BYTES
        self._send_within_budget()

    def close(self) -> None:
        for request_id in list(self._by_id):
            self._unsubscribe(request_id)

    def _send_within_budget(self) -> None:
        for view in list(self._stale):
            if self._budget_bytes <= 0:
                return
            del self._stale[view]
            for msg_type, body in view.updates(self._venue.find_symbol(view.symbol)):
                self._session.send_own(msg_type, body)
                self._budget_bytes -= len(body)
            if view.trades:
                self._stale[view] = None
            if not view.request.subscribes:
                self._views -= 1

    def _note_trade(self, view: SymbolSubscription, event: SymbolEvent) -> None:
        if isinstance(event, Traded):
            trade = (event.price, event.shares)
        elif view.is_national and isinstance(event, News):
            command = event.command
            if not isinstance(command, ReportTrade):
                return
            trade = (command.price, command.shares)
        else:
            return
        view.trades.append(trade)
        if len(view.trades) == MAX_WAITING_TRADES:
            cause = f"{MAX_WAITING_TRADES} trades in {view.symbol} are unsent; older ones are lost."
            self._account.warn(cause, "Read market data faster.")

    def _serve(self, request: Request) -> None:
        if request.id in self._by_id:
            raise Refusal(requests.DUPLICATE_ID, "This MDReqID (262) is subscribed already")
        if self._views + len(request.symbols) > MAX_VIEWS:
            why = f"A connection's requests may name {MAX_VIEWS} symbols in all"
            raise Refusal(requests.INSUFFICIENT_BANDWIDTH, why)
        for symbol in request.symbols:
            if symbol not in self._venue.listed() and not self._venue.would_list(symbol):
                raise Refusal(requests.UNKNOWN_SYMBOL, f"Unknown symbol {quote(symbol)}")
        views = [SymbolSubscription(request, symbol) for symbol in request.symbols]
        self._views += len(views)
        self._stale.update(dict.fromkeys(views))
        if request.subscribes:
            if not self._by_id:
                self._account.sequencer.subscribers.append(self)
            self._by_id[request.id] = views
            for view in views:
                self._by_symbol.setdefault(view.symbol, []).append(view)
        self._send_within_budget()

    def _unsubscribe(self, request_id: bytes) -> None:
        if request_id not in self._by_id:
            raise Refusal(None, "This MDReqID (262) is not subscribed")
        for view in self._by_id.pop(request_id):
            self._views -= 1
            self._stale.pop(view, None)
            self._by_symbol[view.symbol].remove(view)
            if not self._by_symbol[view.symbol]:
                del self._by_symbol[view.symbol]
        if not self._by_id:
            self._account.sequencer.subscribers.remove(self)
