"""The operator's calls on orders, ports and connections."""

import pytest

from psxsim.api import ApiError
from tests.support.venue import psxsim, running

VENUE = """
clock = {mode = "manual"}
symbol = [{name = "ZVZZT"}, {name = "ZWZZT"}]
port = [
    {name = "OUCH", protocol = "ouch42", mpid = "ALFA", cancel_on_disconnect = true},
    {name = "FIX", protocol = "fix42", mpid = "BRVO"},
]
"""
HOUSE_OFFER = {"symbol": "ZVZZT", "side": "sell", "shares": 300, "price": 10.05}


async def live(venue):
    return [order["order"] for order in (await venue.get("/v1/orders"))["orders"]]


async def test_a_house_order_trades_with_a_client(venue):
    house = await venue.post("/v1/orders", HOUSE_OFFER)
    async with venue.ouch("OUCH") as ouch:
        ouch.enter("A", "B", 100, "ZVZZT", "10.10")
        _, fill = await venue.drain(ouch, "OUCH", 1)

    assert (fill.shares, fill.price) == (100, 100_500)
    assert (await venue.get(f"/v1/orders/{house['order']}"))["open_shares"] == 200


async def test_a_house_order_is_checked_like_any_other(venue):
    answer = await venue.post("/v1/orders", HOUSE_OFFER | {"price": "10.005"})

    assert [event["cause"] for event in answer["events"]] == ["off-tick"]


SELECTIONS = [
    ({"order": 2}, [1, 3, 4]),
    ({"port": "FIX"}, [1, 2]),
    ({"port": "#house"}, [3, 4]),
    ({"mpid": "zulu"}, [1, 3, 4]),
    ({"symbol": "ZVZZT"}, [4]),
    ({"symbol": "ZVZZT", "port": "FIX"}, [1, 2, 4]),
]


@pytest.mark.parametrize(("selection", "left"), SELECTIONS)
async def test_the_supervisor_cancels_what_fits(venue, selection, left):
    await venue.post("/v1/orders", HOUSE_OFFER)
    await venue.post("/v1/orders", HOUSE_OFFER | {"mpid": "ZULU"})
    async with venue.fix("FIX") as fix:
        fix.enter("A", "1", 100, "ZVZZT", "10.00")
        fix.enter("B", "1", 100, "ZWZZT", "10.00")

    assert await venue.post("/v1/cancellations", selection) == {"canceled": 4 - len(left)}
    assert await live(venue) == left


@pytest.mark.parametrize("selection", [{}, {"port": ""}, {"symbol": ""}, {"order": 99}])
async def test_a_cancellation_that_names_nothing_cancels_nothing(venue, selection):
    await venue.post("/v1/orders", HOUSE_OFFER)

    with pytest.raises(ApiError):
        await venue.post("/v1/cancellations", selection)
    assert await live(venue) == [1]


async def test_a_disconnect_frees_the_port_and_cancels_if_it_is_set_to(venue):
    async with venue.ouch("OUCH") as ouch, venue.fix("FIX") as fix:
        ouch.enter("A", "B", 100, "ZVZZT", "10.00")
        await ouch.receive()
        connections = (await venue.get("/v1/connections"))["connections"]
        assert [(c["listener"], c["port"]) for c in connections] == [
            ("ouch", "OUCH"),
            ("fix", "FIX"),
        ]

        for name, client in (("OUCH", ouch), ("FIX", fix)):
            assert (await venue.post(f"/v1/ports/{name}/disconnect"))["connections"] == 0
            with pytest.raises(ConnectionError):
                await client.receive()

    async with venue.ouch("OUCH", sequence=ouch.next_sequence) as again:
        assert (await again.receive()).type == "C"


async def test_sequence_numbers_can_be_set_for_a_client_that_remembers_others(venue):
    await venue.post("/v1/ports/FIX/sequence", {"next_inbound": 70, "next_outbound": 50})

    # It has heard only up to 39, so 40 to 49 are gap-filled.
    async with venue.fix("FIX", resume=(70, 40)) as fix:
        fix.enter("A", "1", 100, "ZVZZT", "10.00")
        (report,) = await fix.sync()
    assert int(report[34]) > 50


async def test_lists_are_paged(venue):
    for _ in range(3):
        await venue.post("/v1/orders", HOUSE_OFFER)
    await venue.post("/v1/orders", HOUSE_OFFER | {"side": "buy", "shares": 650})
    await venue.post("/v1/orders", HOUSE_OFFER)

    for kind, count in [("ports", 2), ("symbols", 2), ("orders", 2), ("trades", 3)]:
        rows, after = [], 0
        while after is not None:
            page = await venue.get(f"/v1/{kind}", limit=1, after=after)
            rows, after = rows + page[kind], page["next_after"]
        assert rows == (await venue.get(f"/v1/{kind}"))[kind]
        assert len(rows) == count


async def test_the_everyday_calls_from_the_command_line():
    async with running(VENUE) as venue:

        async def run(line):
            result = await psxsim(*line.split(), "--url", venue.url)
            assert (result.status, result.err) == (0, ""), line
            return result.out

        await venue.post("/v1/orders", HOUSE_OFFER)
        await run("quote ZVZZT 9.99 10.10")
        await run("bands ZVZZT 9.50 10.50")
        await run("halt ZVZZT --reason T1")
        assert "halted. NBBO 9.99 x 10.05, bands 9.50-10.50" in await run("book ZVZZT")
        await run("resume ZVZZT")
        assert "#house" in await run("list orders")
        assert "fix42" in await run("list ports")
        assert await run("cancel 1") == "Orders cancelled: 1.\n"
        await run("kill --mpid ALFA")
        assert "ALFA" in await run("list kill-switches")
        await run("disconnect OUCH")
        assert "T10:01:00" in await run("advance 60")
        assert "161213" in await run("end-day")
        await run("reset --keep-sessions")
        assert "trading. NBBO none x none, no bands" in await run("book ZVZZT")
