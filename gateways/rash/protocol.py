"""RASH, as the table of protocols knows it."""

from exchange.orders.ports import REPRICED_REPEATEDLY
from gateways.parsing.decoded import describing
from gateways.protocols import Protocol, ReasonCodes
from gateways.rash import rash11, reasons
from gateways.rash.account import RashAccount
from gateways.transport.soup import packets

RASH = Protocol(
    listener="ouch",
    account=RashAccount,
    decode_inbound=describing(rash11.decode_inbound),
    decode_outbound=describing(rash11.decode_outbound),
    split=packets.messages_of,
    policy=REPRICED_REPEATEDLY,
    reasons=ReasonCodes(reasons.REJECTS, reasons.CANCELS, reasons.LIQUIDITY),
)
