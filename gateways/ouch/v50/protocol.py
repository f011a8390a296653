"""OUCH 5.0, as the table of protocols knows it."""

from exchange.orders.ports import REPRICED_ONCE
from gateways.ouch.v50 import ouch50, reasons
from gateways.ouch.v50.account import Ouch50Account
from gateways.parsing.decoded import Decoded, describe
from gateways.parsing.layout import Message
from gateways.protocols import Protocol, ReasonCodes
from gateways.transport.soup import packets


def _describe(message: Message) -> Decoded:
    """An order is named by its UserRefNum and its channel."""
    fields = message.fields
    numbers = [fields[key] for key in ("orig_user_ref", "user_ref") if key in fields]
    ids = tuple(ouch50.client_id(number, fields.get("user_ref_idx", 0)) for number in numbers)
    return describe(message.type, message.name, fields, ids)


OUCH50 = Protocol(
    listener="ouch",
    account=Ouch50Account,
    decode_inbound=lambda data: _describe(ouch50.decode_inbound(data)),
    decode_outbound=lambda data: _describe(ouch50.decode_outbound(data)),
    split=packets.messages_of,
    policy=REPRICED_ONCE,
    reasons=ReasonCodes(reasons.REJECTS, reasons.CANCELS, reasons.LIQUIDITY),
)
