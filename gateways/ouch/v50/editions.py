"""What differs on an OUCH 5.0 port between the editions.

The rules of 2016 go with Nasdaq's text of 2023, and those of 2026 with the later one.
"""

from dataclasses import dataclass, replace
from typing import Final

from exchange.orders.ports import REPRICED_ONCE, Policy
from gateways.ouch.v50 import ouch50

_IN_EVERY_EDITION: Final = frozenset(
    (
        *(ouch50.FIRM, ouch50.MIN_QTY, ouch50.CUSTOMER_TYPE, ouch50.MAX_FLOOR, ouch50.PRICE_TYPE),
        *(ouch50.PEG_OFFSET, ouch50.DISCRETION_PRICE, ouch50.POST_ONLY, ouch50.EXPIRE_TIME),
        *(ouch50.GROUP_ID, ouch50.SHARES_LOCATED, ouch50.LOCATE_BROKER, ouch50.USER_REF_IDX),
        *(ouch50.DISCRETION_PRICE_TYPE, ouch50.DISCRETION_PEG_OFFSET, ouch50.RANDOM_RESERVES),
    )
)


@dataclass(frozen=True)
class Edition:
    """A port takes one with its day's rulebook."""

    policy: Policy
    order_options: frozenset[int]  # The tags that an order may use.
    replace_changes_side: bool
    mass_cancel_tells_sales_apart: bool
    disables_own_port_only: bool


EDITIONS: Final = {
    "2016": Edition(
        policy=REPRICED_ONCE,
        order_options=_IN_EVERY_EDITION | {ouch50.ROUTE},
        replace_changes_side=False,
        mass_cancel_tells_sales_apart=False,
        disables_own_port_only=False,
    ),
    "2026": Edition(
        policy=replace(REPRICED_ONCE, rejects_mixed_lot_minimum=True, modify_can_enlarge=False),
        order_options=_IN_EVERY_EDITION | {ouch50.TRADE_NOW, ouch50.AIQ_STRATEGY, ouch50.AIQ_GROUP},
        replace_changes_side=True,
        mass_cancel_tells_sales_apart=True,
        disables_own_port_only=True,
    ),
}
