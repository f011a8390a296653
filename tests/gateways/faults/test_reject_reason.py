"""The reject fault's reason, and the port that a fault is set on."""

import pytest

from psxsim.api import ApiError
from psxsim.client.ouch50 import Ouch50Client
from tests.support.sockets.wire import MANUAL, ZVZZT, port
from tests.support.venue import HOST

VENUE = MANUAL + ZVZZT + "[venue]\naccept_any = true\n" + port("OUCH", "ALFA")
VENUE += port("OUCH50", "BRVO", protocol="ouch50") + port("FIX", "CHRL", protocol="fix42")


async def reject(venue, name, **keys):
    await venue.post("/v1/faults", {"port": name, "type": "reject", **keys})


async def test_the_client_gets_the_chosen_code_and_the_order_keeps_the_true_cause(venue):
    for name, code in [("OUCH", "H"), ("OUCH50", 23), ("FIX", "C")]:
        await reject(venue, name, reason=code)
    async with venue.ouch("OUCH") as ouch, venue.fix("FIX") as fix:
        async with Ouch50Client.connect(HOST, venue.ports["ouch"], "OUCH50") as ouch50:
            ouch.enter("T1", "B", 100, "ZVZZT", "10.00")
            ouch50.enter(1, "B", 100, "ZVZZT", "10.00")
            fix.enter("F1", "1", 100, "ZVZZT", "10.00")
            assert (await ouch.receive()).reason == "H"
            assert (await ouch50.receive()).reason == 23
            report = await fix.receive()
            assert (report[58], report[103]) == ("C", "2")  # OrdRejReason: the exchange is closed.

        await reject(venue, "OUCH")
        ouch.enter("T2", "B", 100, "ZVZZT", "10.00")
        assert (await ouch.receive()).reason == "O"

    for order in (1, 2, 3):
        (event,) = (await venue.get(f"/v1/orders/{order}"))["events"]
        assert event["rule"] == "Fault on demand"


@pytest.mark.parametrize(
    ("reason", "cause"),
    [("7", "ouch42 has no reject code 7: it has C, D, H"), ("?", "no protocol's reject code")],
)
async def test_a_code_that_the_port_cannot_send_is_refused(venue, reason, cause):
    with pytest.raises(ApiError, match=cause):
        await reject(venue, "OUCH", reason=reason)


async def test_a_fault_for_a_login_in_the_wrong_case_is_refused_since_it_could_never_strike(venue):
    with pytest.raises(ApiError, match="did you mean 'OUCH'"):
        await reject(venue, "ouch")
