"""Every row of the table of protocols declares all that the rest needs of it."""

import pytest

from exchange.messages.order_events import Liquidity
from exchange.orders.causes import Cause
from gateways.protocols import ProtocolName

CAUSES = list(Cause)
CANCELS = CAUSES[CAUSES.index(Cause.USER) : CAUSES.index(Cause.CLEARLY_ERRONEOUS)]
REJECTS = CAUSES[CAUSES.index(Cause.NO_PEG_PRICE) :]


@pytest.mark.parametrize("name", [name for name in ProtocolName if name.takes_orders])
def test_every_outcome_has_a_code(name):
    """One without would stop the venue when it first came up."""
    reasons = name.declared.reasons

    assert set(CANCELS) - set(reasons.cancels) == set()
    assert set(REJECTS) - set(reasons.rejects) == set()
    assert set(Liquidity) - set(reasons.liquidity) == set()


@pytest.mark.parametrize("name", [name for name in ProtocolName if not name.is_fix])
@pytest.mark.parametrize("is_inbound", [True, False])
def test_a_message_that_cannot_be_decoded_is_shown_as_its_bytes(name, is_inbound):
    decoded = name.declared.describe(b"\x00\x01", is_inbound)

    assert (decoded.name, decoded.fields[0].value) == ("Unknown", "0001")
