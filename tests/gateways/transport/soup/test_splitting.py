"""However a session's input is split into reads and turns, the same bytes and log come out."""

import random
from itertools import pairwise

import pytest

from gateways.transport.soup.conversation import SoupConversation
from tests.support.sockets import ouch50_and_rash as wire50
from tests.support.sockets import wire
from tests.support.venue import running


def _ouch42(chance, number, earlier, terms):
    return chance.choice(
        [
            *[wire.enter(f"T{number}", *terms)] * 3,
            wire.replace(f"T{earlier}", f"T{number}", *terms[1:]),
            wire.cancel(f"T{earlier}"),
        ]
    )


def _ouch50(chance, number, earlier, terms):
    tags = chance.choice([{}, {5: wire50.u4(100)}, {6: b"R"}, {12: b"P"}, {28: b"\1"}])
    return chance.choice(
        [
            *[wire50.enter50(number, *terms, tags=tags)] * 8,
            wire50.replace50(earlier, number, *terms[1:], tags=tags),
            wire50.ouch50("X", user_ref=earlier, shares=0),
            wire50.ouch50("C", {27: b"B"}, user_ref=number, firm="", stock=""),
            wire50.ouch50("Q"),
        ]
    )


def _rash(chance, number, earlier, terms):
    order = wire50.enter_rash(f"T{number}", *terms, max_floor=chance.choice([0, 100]))
    return chance.choice([order, order, order[:-2], wire50.cancel_rash(f"T{earlier}")])


MESSAGES = {"ouch42": _ouch42, "ouch50": _ouch50, "rash": _rash}


def session_input(protocol, chance):
    """Some messages have one byte spoilt. An unreadable one ends it, with a good one behind."""
    packets = [wire.login("P")]
    for number in range(1, 120):
        terms = (chance.choice("BS"), chance.choice([50, 100, 300]), f"10.0{chance.randrange(4)}")
        message = bytearray(MESSAGES[protocol](chance, number, chance.randint(1, number), terms))
        if len(message) > 38 and chance.random() < 0.2:
            message[chance.randrange(5, 38)] = chance.randrange(256)
        packets += [wire.packet(b"U", message), *[wire.packet(b"R")] * chance.randrange(2)]
    return b"".join([*packets, wire.packet(b"U", b"?"), *packets[1:3]])


async def outcome(protocol, reads):
    toml = wire.MANUAL + wire.ZVZZT + wire.port("P", "ALFA", protocol=protocol)
    async with running(toml) as venue:
        days, output = venue.service.days, b""
        conversation = SoupConversation(days.context, "ouch", 0)
        for data in reads:
            conversation.feed(data, 0)
            with days.turns.turn():
                conversation.process(len(data))
            while conversation.has_output():
                output += conversation.take_output()
        return output, conversation.notices.take(), conversation.is_closed()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("protocol", MESSAGES)
async def test_splitting_changes_nothing(protocol, seed):
    chance = random.Random(seed)
    data = session_input(protocol, chance)
    output, notices, is_closed = whole = await outcome(protocol, [data])
    assert output.count(b"ZVZZT") > 30
    assert is_closed
    assert "'?'" in notices[-1].cause

    for reads in (20, 400, len(data)):
        cuts = [0, *sorted(chance.sample(range(1, len(data)), reads - 1)), None]
        assert await outcome(protocol, [data[a:b] for a, b in pairwise(cuts)]) == whole
