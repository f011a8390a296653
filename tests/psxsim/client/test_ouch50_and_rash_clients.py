"""What the clients put on the wire, against the specifications' offsets, and what they read."""

from types import SimpleNamespace

import pytest

from psxsim.client.ouch50 import Ouch50Client
from psxsim.client.rash import RashClient
from tests.support.sockets.ouch50_and_rash import (
    cancel_rash,
    enter50,
    enter_rash,
    ouch50,
    price8,
    replace50,
    u4,
)
from tests.support.sockets.wire import MANUAL, ZVZZT, edition, packet, port
from tests.support.venue import HOST, psxsim, running

BUY = ("B", 100, "ZVZZT")
# case: (client, call, its bytes)
SENT = {
    "enter": (
        Ouch50Client,
        lambda c: c.enter(1, *BUY, "10.00", cl_ord_id="ID1", discretion_price="10.03", firm="AB"),
        enter50(1, tags={9: price8("10.03"), 2: b"AB  "}),
    ),
    "peg": (
        Ouch50Client,
        lambda c: c.enter(1, *BUY, None, cl_ord_id="ID1", price_type="R", peg_offset="-0.05"),
        enter50(1, price="214748.3647", tags={6: b"R", 7: u4(-500)}),
    ),
    "replace": (
        Ouch50Client,
        lambda c: c.replace(1, 2, 100, "10", cl_ord_id="ID2"),
        replace50(1, 2),
    ),
    "cancel": (Ouch50Client, lambda c: c.cancel(1), ouch50("X", user_ref=1, shares=0)),
    "modify": (
        Ouch50Client,
        lambda c: c.modify(1, "T", 50, user_ref_idx=2),
        ouch50("M", {28: b"\2"}, user_ref=1, side="T", shares=50),
    ),
    "query": (Ouch50Client, lambda c: c.query(), b"Q"),
    "mass cancel": (
        Ouch50Client,
        lambda c: c.mass_cancel(1, stock="ZVZZT", side="B"),
        ouch50("C", {27: b"B"}, user_ref=1, firm="", stock="ZVZZT"),
    ),
    "disable": (Ouch50Client, lambda c: c.disable(1), ouch50("D", user_ref=1, firm="")),
    "enable": (Ouch50Client, lambda c: c.enable(1, firm="AB"), ouch50("E", user_ref=1, firm="AB")),
    "rash peg": (
        RashClient,
        lambda c: c.enter("T", *BUY, None, peg="R", peg_offset="-0.05", route="INET"),
        enter_rash("T", price="0", peg="R", peg_sign="-", peg_diff=500),
    ),
    "rash sweep": (
        RashClient,
        lambda c: c.enter("T", *BUY, "10.00", iso="y"),
        enter_rash("T", type="Q", iso="y", route=""),
    ),
    "rash cancel": (RashClient, lambda c: c.cancel("T", 40), cancel_rash("T", 40)),
}


@pytest.mark.parametrize("case", SENT)
def test_bytes_sent(case):
    kind, call, message = SENT[case]
    sent = []
    client = kind.__new__(kind)
    client._link = SimpleNamespace(send=sent.append)

    call(client)

    assert sent == [packet(b"U", message)]


async def test_the_two_trade_with_each_other_and_refuse_what_does_not_fit():
    ports = port("O", "ALFA", protocol="ouch50") + port("R", "BRVO", protocol="rash")
    async with (
        running(MANUAL + ZVZZT + ports) as venue,
        Ouch50Client.connect(HOST, venue.ports["ouch"], "O") as ouch,
        RashClient.connect(HOST, venue.ports["ouch"], "R") as rash,
    ):
        ouch.enter(1, "S", 300, "ZVZZT", "10.05", max_floor=200)
        accepted = await ouch.receive()
        rash.enter("T", *BUY, "10.10")
        _, bought, sold = await rash.receive(), await rash.receive(), await ouch.receive()

        with pytest.raises(ValueError, match="has no field max_flor"):
            ouch.enter(2, *BUY, "10.00", max_flor=100)
        with pytest.raises(ValueError, match="shares 1000000 is out of range"):
            rash.cancel("T", 10**6)

    assert (accepted.max_floor, accepted.firm) == (200, "ALFA")
    assert (bought.milliseconds, bought.price, bought.match) == (36_000_000, 100_500, sold.match)


@pytest.mark.parametrize("protocol", ["ouch50", "rash"])
async def test_psxsim_order(protocol):
    async with running(MANUAL + ZVZZT) as venue:
        options = ("--protocol", protocol, "--url", venue.url)
        await psxsim("order", "sell", 100, "ZVZZT", "10.00", *options)
        buy = await psxsim("order", "buy", 150, "ZVZZT", "10.05", "--ioc", *options)

    assert (buy.status, buy.err) == (0, "")
    assert "Order 2. Executed: 100 shares at 10.00" in buy.out
    assert "decrement=50, reason='I'" in buy.out


async def test_the_clients_send_the_attributes_of_2026():
    ports = port("OUCH", "ALFA") + port("RASH", "BRVO", protocol="rash")
    async with (
        running(edition(2026) + ZVZZT + ports) as venue,
        venue.ouch("OUCH") as ouch,
        RashClient.connect(HOST, venue.ports["ouch"], "RASH") as rash,
    ):
        ouch.enter("SELL", "S", 100, "ZVZZT", "20.05", display="N")
        ouch.enter("BUY", "B", 100, "ZVZZT", "20.05", display="P")
        ouch.trade_now("SELL")
        answers = await venue.drain(ouch, "OUCH", 3)
        ranges = {"max_floor": 500, "random_reserve": 100, "disc_peg": "P"}
        rash.enter("A", "B", 900, "ZVZZT", "20.00", disc_offset="-0.06", trade_now="B", **ranges)
        accepted = await rash.receive()

    assert [answer.type for answer in answers] == ["A", "A", "E", "E"]
    assert (ranges | {"disc_sign": "-", "disc_diff": 600}).items() <= accepted.fields.items()
