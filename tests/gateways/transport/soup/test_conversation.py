"""SoupBinTCP on a live venue: logins, replay, timers, endings, and what the log says of them."""

import random
import struct
from socket import SO_LINGER, SOL_SOCKET

import pytest

from tests.support.sockets.wire import (
    MANUAL,
    ZVZZT,
    cancel,
    enter,
    login,
    modify,
    packet,
    parse,
    pick,
    port,
    replace,
    wired,
)

VENUE = (
    MANUAL
    + ZVZZT
    + port("US", "ALFA")
    + port("THEM", "BRVO")
    + port("LOCKED", "CHRL", 'password = "Sesame"')
    + port("TIMID", "DLTA", "cancel_on_disconnect = true")
    + port("DATA", "", protocol="itch")
)


async def log_out(client):
    client.write(packet(b"O"))
    assert await client.until_closed() == []


async def test_the_first_packet_is_login_accepted_and_the_first_message_start_of_day(wires):
    client = await wires.connect()

    client.write(packet(b"+", b"debug"), login("us"))

    assert await client.packet(heartbeats=True) == b"A1612120001" + b"1".rjust(20)
    assert pick([parse((await client.packet())[1:])], "event") == [("S", "S")]


async def test_any_padding_and_case_and_version_4_1_log_in(wires):
    for request in (
        login("locked", "SESAME", "1612120001", "1".ljust(20)),
        login("LOCKED", "sesame", sequence="1".zfill(20)),
        packet(b"L", login("LOCKED", "Sesame")[3:] + b"15000"),
    ):
        client = await wires.connect()
        client.write(request, packet(b"O"))

        assert (await client.until_closed())[0] == b"A1612120001" + b"1".rjust(20)


async def test_a_login_replays_the_same_bytes_from_any_number(wires):
    first, them = await wires.log_in("US", sequence="1"), await wires.log_in("THEM")
    stream = await first.unread()
    for tokens in ("ABC", "D", "EF"):
        first.send(*(enter(token) for token in tokens))
        stream += await first.unread()
    await log_out(first)
    await them.ask(enter("X", "S"))  # While we are away.

    for number in range(1, 10):
        client = await wires.log_in("US", sequence=str(number))
        assert client.next == number
        replayed = await client.unread()
        await log_out(client)

        assert replayed[:-1] == stream[number - 1 :]
        assert pick(map(parse, replayed[-1:]), "token") == ([("E", "A")] if number < 9 else [])


async def test_zero_blank_and_a_number_not_reached_all_ask_for_new_messages(wires):
    for sequence in ("0", "", "3"):
        client = await wires.log_in("US", sequence=sequence)
        await log_out(client)

        assert client.next == 2
    assert wires.warnings() == [
        "The client asked for message 3, which this session has not reached."
    ]


async def test_a_restart_keeps_the_stream_the_tokens_and_the_orders(tmp_path):
    async with wired(VENUE, tmp_path) as wires:
        client = await wires.log_in("US", sequence="1")
        client.send(enter("A"), enter("B", price="9.99"), cancel("B"), cancel("B"))
        before = await client.unread()

    async with wired(VENUE, tmp_path) as wires:
        client = await wires.log_in("US", sequence="1", session=client.session)

        assert await client.unread() == before
        assert pick(await client.ask(enter("B"), cancel("A")), "token") == [("C", "A")]


REFUSALS = {
    "unknown user": (login("NOBODY", "hunter2"), b"A", "no ouch42 port is named 'NOBODY'"),
    "blank user": (login("", "hunter2"), b"A", "no ouch42 port is named ''"),
    "another listener's": (login("DATA", "hunter2"), b"A", "it is a port for itch"),
    "wrong password": (login("LOCKED", "hunter2"), b"A", "the password is wrong"),
    "no password": (login("LOCKED"), b"A", "the password is wrong"),
    "old session": (login("LOCKED", "Sesame", "OLD"), b"S", "the present one is 1612120001"),
    "port in use": (login("US", "hunter2"), b"S", "the port is in use"),
}


async def test_a_refused_login_gets_its_code_and_is_logged_without_the_password(wires):
    us = await wires.log_in("US")

    for request, code, cause in REFUSALS.values():
        client = await wires.connect()
        client.write(request, packet(b"U", enter("SMUGGLED")))

        assert await client.until_closed() == [b"J" + code]
        assert cause in wires.warnings()[-1]
    assert "hunter2" not in str(wires.log).lower()
    assert "sesame" not in str(wires.log).lower()
    assert pick(await us.ask(enter("A")), "ref") == [("A", 1)]


FAULTS = {
    "length 0": (b"\0\0", "a packet length of 0"),
    "a huge length": (b"\xff\xffU", "a packet length of 65535"),
    "unknown packet": (packet(b"?"), "a packet of type '?'"),
    "second login": (login("THEM"), "a second Login Request"),
    "empty data": (packet(b"U"), "with no message"),
    "unwrapped order": (packet(b"O", enter("A")[1:]), "type 'O' with length 48"),
    "unknown message": (packet(b"U", b"N" + b" " * 14), "type 'N' and 15 bytes"),
    "short order": (packet(b"U", enter("A")[:47]), "type 'O' and 47 bytes"),
    "long order": (packet(b"U", enter("A") + b"NN"), "type 'O' and 50 bytes"),
    "long cancel": (packet(b"U", cancel("A") + b" "), "type 'X' and 20 bytes"),
}


async def test_a_fault_closes_the_connection_after_answering_what_came_before_it(wires):
    us = await wires.log_in("US")

    for i, (fault, cause) in enumerate(FAULTS.values()):
        them = await wires.log_in("THEM")
        them.write(packet(b"U", enter(f"BEFORE{i}")), fault, packet(b"U", enter(f"AFTER{i}")))

        replies = [parse(body[1:]) for body in await them.until_closed()]
        assert pick(replies, "token") == [("A", f"BEFORE{i}")]
        assert cause in wires.warnings()[-1]
    assert pick(await us.ask(enter("A", "S")), "") == [("A",), ("E",)]


async def test_a_stranger_is_told_apart_in_the_log(wires):
    for listener, data, cause in [
        ("ouch", b"8=FIX.4.2\x019=5\x01", "spoke FIX"),
        ("ouch", b"GET / HTTP/1.1\r\n\r\n", "spoke HTTP"),
        ("ouch", packet(b"U", enter("A")), "data before logging in"),
        ("ouch", login("US")[:30], "left before a whole Login Request"),
        ("ouch", login("US") + packet(b"U", enter("A"))[:-2], "in the middle of a packet"),
        ("itch", login("DATA") + packet(b"U", enter("A")), "data on a market data port"),
    ]:
        client = await wires.connect(listener)
        client.write(data)
        client.writer.write_eof()
        await client.until_closed()

        assert cause in wires.warnings()[-1]


async def test_garbage_in_well_framed_messages_touches_no_one_else():
    chance = random.Random(42)
    async with wired("[venue]\naccept_any = true\n" + VENUE) as wires:
        us, them = await wires.log_in("US"), await wires.log_in("THEM")
        await us.ask(enter("A", stock="OURS"))
        for i in range(3000):
            new, old, side = f"{i}", f"{i - 1}", chance.choice("BS")
            good = [enter(new, side), cancel(old), replace(old, new), modify(old, side, 50)]
            message = bytearray(good[0] if i % 2 else chance.choice(good))
            for _ in range(chance.randrange(4)):
                message[chance.randrange(1, len(message))] = chance.randrange(256)
            them.send(bytes(message))

        assert {reply[:1] for reply in await them.unread()} >= {b"A", b"J", b"U", b"C", b"M", b"E"}
        assert pick(await us.ask(cancel("A")), "shares") == [("C", 100)]
        assert len(wires.warnings()) == 21  # A minute's ration, and word that it is spent.


async def test_the_venue_sends_heartbeats_and_drops_only_a_silent_client():
    async with wired("[venue]\nidle_timeout_seconds = 1.6\n" + VENUE) as wires:
        silent, stuck, lively = [await wires.log_in(name) for name in ("US", "TIMID", "THEM")]
        stuck.write(packet(b"U", enter("A"))[:-2])

        assert await lively.packet(heartbeats=True) == b"H"
        lively.write(packet(b"R"))

        assert await silent.until_closed() == await stuck.until_closed() == []
        assert wires.warnings() == [
            "The client sent nothing for 1.6 s.",
            "The client sent part of a packet, then nothing for 1.6 s.",
        ]
        assert pick(await lively.ask(enter("A")), "") == [("A",)]


async def test_the_day_ends_with_end_of_session_and_the_next_begins_afresh(wires):
    client = await wires.log_in("US")
    await client.ask(enter("A"))

    await wires.venue.advance(24 * 3600)

    *messages, last = await client.until_closed()
    assert pick([parse(body[1:]) for body in messages], "reason event") == [("C", "T"), ("S", "E")]
    assert last == b"Z"
    late = await wires.connect()
    late.write(login("US", session=client.session))
    assert await late.until_closed() == [b"JS"]
    today = await wires.log_in("US", sequence="1")
    assert pick(await today.ask(enter("A")), "event ref") == [("S", "S"), ("A", 2)]


@pytest.mark.parametrize("how", ["logout", "close", "reset"])
@pytest.mark.parametrize(("name", "missed"), [("US", []), ("TIMID", [("C", "A", "Z")])])
async def test_orders_outlive_a_connection_unless_the_port_says_otherwise(wires, how, name, missed):
    client = await wires.log_in(name)
    await client.ask(enter("A"))

    if how == "logout":
        await log_out(client)
    elif how == "close":
        client.writer.close()
    else:
        linger_0 = struct.pack("ii", 1, 0)
        client.writer.get_extra_info("socket").setsockopt(SOL_SOCKET, SO_LINGER, linger_0)
        client.writer.transport.abort()

    again = await wires.log_in(name, sequence=str(client.next))
    assert pick(await again.ask(), "token reason") == missed


async def test_a_logout_is_answered_only_with_what_came_before_it(wires):
    client = await wires.log_in("TIMID")

    client.write(packet(b"U", enter("A")), packet(b"O"))

    assert [body[:2] for body in await client.until_closed()] == [b"SA"]


async def test_a_client_that_closes_its_sending_side_still_gets_every_reply(wires):
    count = 3000  # Several writes' worth.
    client = await wires.log_in("US")
    client.send(*(enter(f"{i}", tif=0) for i in range(count)))
    client.writer.write_eof()
    assert len(await client.until_closed()) == count

    client = await wires.connect()
    client.write(login("US", sequence="1"))
    client.writer.write_eof()

    assert len(await client.until_closed()) == 2 + count
    assert wires.warnings() == []


async def test_a_bot_with_its_own_names_trades_on_a_venue_that_accepts_any():
    async with wired("[venue]\naccept_any = true\n") as wires:
        buyer = await wires.log_in("mybot1", password="hunter2")
        seller = await wires.log_in("other")
        data = await wires.log_in("mydata", "itch")

        accepted = await buyer.ask(enter("A", stock="BRK.B"))
        filled = await seller.ask(enter("A", "S", stock="BRK.B", firm="ZULU"))
        refused = await buyer.ask(
            enter("B", stock="brk b"), enter("C", stock="BRK.B", firm="\0" * 4)
        )

        assert pick(accepted + filled + refused, "stock firm reason") == [
            *(("A", "BRK.B", "MYBO"), ("A", "BRK.B", "ZULU"), ("E",)),
            *(("E",), ("J", "S"), ("J", "L")),
        ]
        assert pick(await data.ask(), "locate stock") == [
            *((type, 1, "BRK.B") for type in "RHYA"),
            ("E", 1),
        ]
