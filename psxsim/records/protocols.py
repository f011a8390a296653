"""How each protocol's journaled bytes are cut into messages and decoded: a row of `PROTOCOLS`."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from exchange.day.calendar import SECOND_NS
from exchange.securities.prices import format_price
from gateways.fix.codec import framing, order_tags, tags
from gateways.fix.codec.message import parse, to_number
from gateways.fix.codec.names import TAG_NAMES, TYPE_NAMES
from gateways.fix.codec.timestamps import parse_timestamp
from gateways.fix.orders.requests import text
from gateways.itch import itch50
from gateways.ouch.v42 import ouch42
from gateways.ouch.v50 import ouch50
from gateways.parsing import layout
from gateways.rash import rash11

_PRICES = {"price", "bid", "ask", "lower", "upper", "prior_close", "tick", "reference_price"}
_PRICES |= {"peg_offset", "discretion_price", "display_price", "peg_diff", "disc_price"}
_USER_REFS = ("orig_user_ref", "user_ref")
_CLIENT_IDS = ("token", "existing_token", "new_token", "previous_token")
_REFERENCES = ("order_ref", "old_ref", "new_ref", "order")
_ORDER_ID, _TRANSACT_TIME, _NEW_PASSWORD = 37, 60, 925
_SECRET_TAGS = (tags.RAW_DATA, tags.PASSWORD, _NEW_PASSWORD)


class Field(NamedTuple):
    name: str
    value: object
    tag: int | None = None


class Decoded(NamedTuple):
    """A message for people to read, then what in it names a symbol, an order or a time."""

    type: str
    name: str
    fields: list[Field]
    symbol: str = ""
    locate: int = 0
    client_ids: tuple[str, ...] = ()
    references: tuple[int, ...] = ()
    match: int = 0
    since_midnight_ns: int | None = None
    time_ns: int | None = None


class Protocol(NamedTuple):
    """Inputs are journaled a message each. What is sent is journaled in runs, framed."""

    is_soup: bool
    tcp_port: int  # Its listener's default.
    inbound: Callable[[bytes], Decoded]
    outbound: Callable[[bytes], Decoded]

    def split(self, run: bytes) -> list[bytes]:
        """A run's messages, in the form that an input has."""
        return list(_soup_messages(run)) if self.is_soup else framing.split_frames(run)


def describe(type: str, name: str, values: Mapping[str, Any]) -> Decoded:
    """A binary message or a command, from its fields by name."""
    channel, milliseconds = values.get("user_ref_idx", 0), values.get("milliseconds")
    user_refs = [ouch50.client_id(values[key], channel) for key in _USER_REFS if key in values]
    return Decoded(
        type,
        name,
        [Field(key, _readable(key, value)) for key, value in values.items()],
        values.get("stock") or values.get("symbol") or "",
        values.get("locate", 0),
        (*(values[key] for key in _CLIENT_IDS if key in values), *user_refs),
        tuple(values[key] for key in _REFERENCES if values.get(key)),
        values.get("match", 0),
        values.get("timestamp") if milliseconds is None else milliseconds * 1_000_000,
    )


def undecoded(data: bytes) -> Decoded:
    return Decoded("?", "Unknown", [Field("hex", data.hex())])


def without_secrets(frame: bytes) -> bytes:
    """Some engines put their password in every message. It becomes as many asterisks."""
    if not any(b"\x01%d=" % tag in frame for tag in _SECRET_TAGS):
        return frame
    (_, version), _, *content, _ = parse(frame).fields
    masked = [(tag, b"*" * len(value) if tag in _SECRET_TAGS else value) for tag, value in content]
    return framing.encode(version, framing.encode_fields(masked))


def _readable(name: str, value: object) -> object:
    if isinstance(value, int) and name in _PRICES:
        return format_price(value)
    if isinstance(value, int) and name == "timestamp":
        seconds, fraction = divmod(value, SECOND_NS)
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction:09}"
    return value


def _soup_messages(run: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(run):
        end = start + 2 + (run[start] << 8 | run[start + 1])
        yield run[start + 3 : end]
        start = end


def _binary(decode: Callable[[bytes], layout.Message], data: bytes) -> Decoded:
    try:
        message = decode(data)
    except ValueError:  # A later release wrote it.
        return undecoded(data)
    return describe(message.type, message.name, message.fields)


def _fix(frame: bytes) -> Decoded:
    message = parse(without_secrets(frame))
    values, type = message.values, text(message.type)
    ids = (order_tags.CL_ORD_ID, order_tags.ORIG_CL_ORD_ID)
    order_id = to_number(values.get(_ORDER_ID))
    return Decoded(
        type,
        TYPE_NAMES.get(type, "Unknown"),
        [Field(TAG_NAMES.get(tag, ""), text(value), tag) for tag, value in message.fields],
        text(values.get(order_tags.SYMBOL, b"")),
        client_ids=tuple(text(values[tag]) for tag in ids if tag in values),
        references=(order_id,) if order_id else (),
        time_ns=parse_timestamp(values.get(_TRANSACT_TIME, b"")),
    )


def _soup(
    tcp_port: int,
    inbound: Callable[[bytes], layout.Message],
    outbound: Callable[[bytes], layout.Message],
) -> Protocol:
    return Protocol(True, tcp_port, partial(_binary, inbound), partial(_binary, outbound))


_FIX = Protocol(False, 9878, _fix, _fix)

# By a port's `protocol`.
PROTOCOLS = {
    "ouch42": _soup(15000, ouch42.decode_inbound, ouch42.decode_outbound),
    "ouch50": _soup(15000, ouch50.decode_inbound, ouch50.decode_outbound),
    "rash": _soup(15000, rash11.decode_inbound, rash11.decode_outbound),
    "itch": _soup(15100, itch50.decode, itch50.decode),
    "fix42": _FIX,
    "fix44": _FIX,
    "flite": _FIX,
    "drop": _FIX,
}
