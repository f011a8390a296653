"""FIX drop copy, as the table of protocols knows it."""

from dataclasses import replace

from gateways.fix.drop.account import DropAccount
from gateways.fix.orders.protocol import FIX42

DROP = replace(FIX42, account=DropAccount, policy=None, reasons=None)
