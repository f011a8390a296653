"""A MarketDataRequest (V), and the reasons to refuse one."""

from typing import Final

from gateways.fix.codec import order_tags, rejects
from gateways.fix.codec.checks import required, required_number
from gateways.fix.codec.message import Message, text, to_number
from gateways.fix.codec.rejects import SessionReject

MD_REQ_ID: Final = 262
SUBSCRIPTION_REQUEST_TYPE: Final = 263
SNAPSHOT: Final = b"0"
SUBSCRIBE: Final = b"1"
UNSUBSCRIBE: Final = b"2"

# MDEntryType (269). FIX 4 has none for a price band, so the session's high and low stand in.
BID: Final = b"0"
OFFER: Final = b"1"
TRADE: Final = b"2"
UPPER_BAND: Final = b"7"
LOWER_BAND: Final = b"8"

# MDReqRejReason (281)
UNKNOWN_SYMBOL: Final = b"0"
DUPLICATE_ID: Final = b"1"
INSUFFICIENT_BANDWIDTH: Final = b"2"
_BAD_REQUEST_TYPE: Final = b"4"
_BAD_DEPTH: Final = b"5"
_BAD_UPDATE_TYPE: Final = b"6"
_BAD_AGGREGATION: Final = b"7"
_BAD_ENTRY_TYPE: Final = b"8"

MAX_LEVELS: Final = 500  # A side. A snapshot then stays under 64 KB.

_NO_RELATED_SYM: Final = 146
_SECURITY_EXCHANGE: Final = 207
_MARKET_DEPTH: Final = 264
_MD_UPDATE_TYPE: Final = 265
_AGGREGATED_BOOK: Final = 266
_NO_MD_ENTRY_TYPES: Final = 267
_MD_ENTRY_TYPE: Final = 269
_IS_NATIONAL: Final = {b"NBBO": True, b"XPSX": False}


class Refusal(Exception):
    """Answered by a MarketDataRequestReject (Y)."""

    def __init__(self, reason: bytes | None, why: str) -> None:
        super().__init__(why)
        self.reason = reason
        self.why = why


class Request:
    """For a snapshot or a subscription. Raises SessionReject or Refusal."""

    def __init__(self, message: Message, is_national: bool) -> None:
        kind = required(message, SUBSCRIPTION_REQUEST_TYPE)
        if kind not in (SNAPSHOT, SUBSCRIBE):
            raise Refusal(_BAD_REQUEST_TYPE, "SubscriptionRequestType (263) must be 0, 1 or 2")
        self.id = message.values[MD_REQ_ID]
        self.subscribes = kind == SUBSCRIBE
        depth = to_number(required(message, _MARKET_DEPTH))
        if depth is None or depth > MAX_LEVELS:
            raise Refusal(_BAD_DEPTH, f"MarketDepth (264) must be 0 to {MAX_LEVELS}")
        self.levels = depth or MAX_LEVELS
        update_type = message.get(_MD_UPDATE_TYPE) or b"0"
        if self.subscribes and update_type not in (b"0", b"1"):
            raise Refusal(_BAD_UPDATE_TYPE, "MDUpdateType (265) must be 0 or 1")
        self.is_incremental = update_type == b"1"
        if message.get(_AGGREGATED_BOOK) not in (None, b"Y"):
            raise Refusal(_BAD_AGGREGATION, "The book comes only by price level")
        self.entry_types = set(_group(message, _NO_MD_ENTRY_TYPES, _MD_ENTRY_TYPE))
        if not self.entry_types.issubset((BID, OFFER, TRADE, UPPER_BAND, LOWER_BAND)):
            raise Refusal(_BAD_ENTRY_TYPE, "MDEntryType (269) must be 0, 1, 2, 7 or 8")

        _group(message, _NO_RELATED_SYM, order_tags.SYMBOL)
        self.symbols: dict[str, bool] = {}  # Each with whether it is the NBBO that is wanted.
        symbol = ""
        for tag, value in message.fields:
            if tag == order_tags.SYMBOL:
                symbol = text(value)
                self.symbols[symbol] = is_national
            elif tag == _SECURITY_EXCHANGE and symbol:
                self.symbols[symbol] = _IS_NATIONAL.get(value, is_national)


def _group(message: Message, count_tag: int, tag: int) -> list[bytes]:
    count = required_number(message, count_tag)
    required(message, tag)
    values = [value for number, value in message.fields if number == tag]
    if len(values) != count:
        raise SessionReject(rejects.INCORRECT_GROUP_COUNT, count_tag)
    return values
