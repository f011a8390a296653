"""OUCH 4.2, as the table of protocols knows it."""

from exchange.orders.ports import REPRICED_ONCE
from gateways.ouch import reasons
from gateways.ouch.v42 import ouch42
from gateways.ouch.v42.account import OuchAccount
from gateways.parsing.decoded import describing
from gateways.protocols import Protocol, ReasonCodes
from gateways.transport.soup import packets

OUCH42 = Protocol(
    listener="ouch",
    account=OuchAccount,
    decode_inbound=describing(ouch42.decode_inbound),
    decode_outbound=describing(ouch42.decode_outbound),
    split=packets.messages_of,
    policy=REPRICED_ONCE,
    reasons=ReasonCodes(reasons.REJECTS, reasons.CANCELS, reasons.LIQUIDITY),
)
