"""Whose orders a port may enter (docs/reference/settings.md: `firms` and `accept_any`)."""

import pytest

from exchange.orders.causes import Cause
from exchange.orders.ports import REPRICED_ONCE, Port
from tests.exchange.core.driver import Driver, order

FIRMS = {
    # case: (the order's MPID, accept_any, the answer's cause)
    "its own": ("ALFA", False, Cause.ENTERED),
    "one of its firms": ("BRVO", False, Cause.ENTERED),
    "a stranger": ("CHAR", False, Cause.BAD_FIRM),
    "a stranger under accept_any": ("CHAR", True, Cause.ENTERED),
}


@pytest.mark.parametrize("case", FIRMS)
def test_a_port_enters_orders_only_for_its_own_firms(case):
    firm, accept_any, cause = FIRMS[case]
    port = Port("OUCH", "ALFA", REPRICED_ONCE)
    port.firms = ["BRVO"]

    events = Driver(accept_any=accept_any).enter(order(port=port, firm=firm))

    assert events[0].cause is cause
