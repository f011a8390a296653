"""A port that takes two connections at once (rule C18)."""

import pytest

from tests.support.sockets.ouch50_and_rash import cancel_rash, enter50, enter_rash, ouch50
from tests.support.sockets.restarts import either_way, leave_only
from tests.support.sockets.wire import (
    ZVZZT,
    cancel,
    edition,
    enter,
    login,
    packet,
    pick,
    port,
    replace,
    wired,
)

# protocol: (an order, its cancel, where an answer has its type)
PROTOCOLS = {
    "ouch42": (enter("T1"), cancel("T1"), 0),
    "ouch50": (enter50(1), ouch50("X", user_ref=1, shares=0), 0),
    "rash": (enter_rash("T1"), cancel_rash("T1"), 8),
}


def venue(*settings, year=2026, protocol="ouch42"):
    return (
        edition(year) + ZVZZT + port("US", "ALFA", "mirrored = true", *settings, protocol=protocol)
    )


async def send(sender, other, message):
    """The port counts the messages of both links. Gives what each is then sent."""
    sender.send(message)
    other.received += 1
    return [await sender.unread(), await other.unread()]


async def bids(wires):
    return [bid["client_id"] for bid in (await wires.venue.get("/v1/books/ZVZZT"))["bids"]]


async def log_out(link):
    link.write(packet(b"O"))
    await link.until_closed()


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("year", [2016, 2026])
async def test_an_order_sent_on_both_links_is_one_order_and_each_hears_the_same(protocol, year):
    order, its_cancel, type_at = PROTOCOLS[protocol]
    async with wired(venue(year=year, protocol=protocol)) as wires:
        one, two = await wires.log_in("US"), await wires.log_in("US")

        [accepted], copy = await send(one, two, order)
        assert (accepted[type_at], copy) == (ord("A"), [accepted])
        assert await send(two, one, order) == [[], []]
        assert len(await bids(wires)) == len(wires.warnings()) == 1

        [canceled], copy = await send(two, one, its_cancel)
        assert (canceled[type_at], copy) == (ord("C"), [canceled])
        assert await send(one, two, its_cancel) == [[], []]


async def test_each_link_reads_the_one_sequence_from_where_it_asks():
    async with wired(venue()) as wires:
        one = await wires.log_in("US", sequence="1")
        day = await one.ask(enter("T1"), replace("T1", "T2"))
        two = await wires.log_in("US", sequence="2")

        assert await two.ask() == day[1:]


async def test_a_third_login_is_refused_until_a_link_has_left():
    async with wired(venue()) as wires:
        one, _, third = await wires.log_in("US"), await wires.log_in("US"), await wires.connect()
        third.write(login("US"))
        assert await third.until_closed() == [b"JS"]

        await log_out(one)
        await wires.log_in("US")


async def test_cancel_on_disconnect_waits_for_the_last_link():
    async with wired(venue("cancel_on_disconnect = true")) as wires:
        one, two = await wires.log_in("US"), await wires.log_in("US")
        await send(one, two, enter("T1"))

        await log_out(one)
        assert (await two.ask(), await bids(wires)) == ([], ["T1"])

        await log_out(two)
        again = await wires.log_in("US", sequence="3")
        assert pick(await again.ask(), "token reason") == [("C", "T1", "Z")]


async def test_a_mistake_closes_only_its_own_link_but_the_operator_closes_both():
    async with wired(venue()) as wires:
        one, two = await wires.log_in("US"), await wires.log_in("US")
        one.send(b"?")
        assert await one.until_closed() == []
        assert pick(await two.ask(enter("T1")), "token") == [("A", "T1")]

        one = await wires.log_in("US")
        await wires.venue.post("/v1/ports/US/disconnect")
        assert [await one.until_closed(), await two.until_closed()] == [[], []]


async def test_both_links_are_told_that_the_session_has_ended():
    async with wired(venue()) as wires:
        links = [await wires.log_in("US"), await wires.log_in("US")]
        await wires.venue.post("/v1/end-of-day")

        assert [(await link.until_closed())[-1] for link in links] == [b"Z", b"Z"]


@either_way
async def test_a_port_that_the_operator_made_mirrored_is_so_after_a_restart(source, tmp_path):
    spec = {"name": "US", "protocol": "ouch42", "mpid": "ALFA", "mirrored": True}
    async with wired(edition(2026) + ZVZZT, tmp_path) as wires:
        await wires.venue.post("/v1/ports", spec)
        await send(await wires.log_in("US"), await wires.log_in("US"), enter("T1"))
    leave_only(source, tmp_path)
    async with wired(edition(2026) + ZVZZT, tmp_path) as wires:
        one, two = await wires.log_in("US"), await wires.log_in("US")

        assert await send(two, one, enter("T1")) == [[], []]


async def test_only_ouch_and_rash_ports_can_be_mirrored():
    async with wired(venue()) as wires:
        for protocol in ("fix42", "itch"):
            spec = {"name": "OTHER", "protocol": protocol, "mpid": "ALFA", "mirrored": True}
            _, cause = await wires.venue.refusal("POST", "/v1/ports", spec)
            assert "mirrored is only for an OUCH or RASH port" in cause
