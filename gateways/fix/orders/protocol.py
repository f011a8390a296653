"""FIX 4.2 and 4.4 order entry, as the table of protocols knows them."""

from dataclasses import replace

from exchange.orders.ports import REPRICED_REPEATEDLY
from gateways.fix.codec import describing, framing
from gateways.fix.orders import reasons
from gateways.fix.orders.account import FixAccount
from gateways.protocols import Protocol, ReasonCodes

FIX42 = Protocol(
    listener="fix",
    account=FixAccount,
    decode_inbound=describing.describe,
    decode_outbound=describing.describe,
    split=framing.split_frames,
    fix_version="FIX.4.2",
    policy=replace(REPRICED_REPEATEDLY, forgets_broken_fills=True),
    reasons=ReasonCodes(reasons.REJECTS, reasons.CANCELS, reasons.LIQUIDITY),
)
FIX44 = replace(FIX42, fix_version="FIX.4.4")
