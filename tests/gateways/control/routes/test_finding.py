"""Orders by the ids that the venue's own ports gave them, and ports by any name."""

import pytest

from tests.support.sockets.wire import MANUAL, ZVZZT, port

NAMES = ["FIX/DESK", "A%2FB", "A B?#", "X/sequence/Y"]
VENUE = MANUAL + ZVZZT + "".join(port(name, "ALFA", protocol="fix42") for name in NAMES)


@pytest.mark.parametrize("port", ["#house", None])
async def test_a_house_order_is_found_by_its_client_id_live_or_not(venue, port):
    order = {"symbol": "ZVZZT", "side": "buy", "shares": 100, "price": "10.00"}
    await venue.post("/v1/orders", order | {"client_id": "rests"})
    await venue.post("/v1/orders", order | {"client_id": "ended", "time_in_force": "ioc"})

    found = {
        id: (await venue.get("/v1/orders", port=port, client_id=id))["orders"]
        for id in ("rests", "ended", "never")
    }

    numbers = {id: [each["order"] for each in orders] for id, orders in found.items()}
    assert numbers == {"rests": [1], "ended": [2], "never": []}


async def test_a_live_order_of_a_recording_is_found_by_its_id(venue):
    step = {"type": "add", "symbol": "ZVZZT", "id": "77", "side": "buy", "shares": 300, "price": 10}
    await venue.post("/v1/playback", [step])

    (order,) = (await venue.get("/v1/orders", port="#playback", client_id="77"))["orders"]
    assert order["shares"] == 300


@pytest.mark.parametrize("name", NAMES)
async def test_a_port_is_reached_whatever_characters_its_name_has(venue, name):
    await venue.post(f"/v1/ports/{name}/sequence", {"next_inbound": 7})

    state = await venue.get(f"/v1/ports/{name}")
    assert (state["name"], state["next_inbound"]) == (name, 7)
