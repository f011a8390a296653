"""Nasdaq's own SoupBinTCP client, `nasdaq-protocols`, against a live venue."""

import asyncio

import pytest

from tests.support.outside import need_module
from tests.support.sockets.wire import (
    MANUAL,
    ZVZZT,
    cancel,
    enter,
    parse,
    pick,
    port,
    replace,
    wired,
)
from tests.support.venue import HOST

VENUE = (
    MANUAL
    + ZVZZT
    + port("US", "ALFA", 'password = "secret"')
    + port("THEM", "BRVO")
    + port("DATA", "", protocol="itch")
)


class Peer:
    def __init__(self, listener="ouch"):
        self.listener = listener
        self.inbox = asyncio.Queue()

    async def log_in(self, wires, username, password, sequence=1):
        address = (HOST, wires.venue.ports[self.listener])
        self.session = await need_module("nasdaq_protocols.soup").connect_async(
            address, username, password, "", sequence=sequence, on_msg_coro=self.inbox.put
        )
        return self

    async def receive(self, count):
        return [parse(bytes((await self.inbox.get()).data), self.listener) for _ in range(count)]


async def test_it_logs_in_trades_and_resumes():
    async with wired(VENUE) as wires:
        them = await wires.log_in("THEM")
        await them.ask(enter("X", "S", 100, "10.01"))
        us = await Peer().log_in(wires, "US", "secret")

        for message in (enter("A", shares=300), replace("A", "B", 300, "10.01"), cancel("B")):
            us.session.send_unseq_data(message)
        day = await us.receive(5)
        await us.session.close()
        again = await Peer().log_in(wires, "US", "secret", sequence=4)
        resumed = await again.receive(2)
        await again.session.close()

        assert pick(day, "token shares") == [
            *(("S",), ("A", "A", 300), ("U", "B", 300)),
            *(("E", "B", 100), ("C", "B", 200)),
        ]
        assert resumed == day[3:]
        assert wires.warnings() == []


async def test_it_reads_itch_from_the_start_of_the_day():
    async with wired(VENUE) as wires:
        data = await Peer("itch").log_in(wires, "DATA", "")
        messages = await data.receive(6)
        await data.session.close()

        assert "".join(message["type"] for message in messages) == "SRHYSS"


async def test_it_understands_a_refusal():
    async with wired(VENUE) as wires:
        with pytest.raises(ConnectionRefusedError, match="NOT_AUTHORIZED"):
            await Peer().log_in(wires, "US", "wrong")
