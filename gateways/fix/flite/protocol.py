"""FLITE, as the table of protocols knows it."""

from dataclasses import replace

from exchange.orders.ports import REPRICED_ONCE
from gateways.fix.flite.account import FliteAccount
from gateways.fix.orders.protocol import FIX42
from gateways.ouch import reasons
from gateways.protocols import ReasonCodes

FLITE = replace(
    FIX42,
    account=FliteAccount,
    policy=replace(REPRICED_ONCE, forgets_broken_fills=True),
    reasons=ReasonCodes(reasons.REJECTS, reasons.CANCELS, reasons.LIQUIDITY),
)
