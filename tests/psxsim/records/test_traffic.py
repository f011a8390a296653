"""`psxsim journal`, against what the clients of `tests.support.days.records` sent and received."""

from xml.etree import ElementTree

import pytest

from gateways.fix.codec.names import TAG_NAMES, TYPE_NAMES
from tests.support.days.records import VENUE, entries, output
from tests.support.outside import need_shared
from tests.support.sockets.wire import cancel, enter, wired


def outline(found):
    """Such as "OUCH<O OUCH>A itch>A": where, which way, and the message's type."""
    way = {"in": "<", "out": ">"}
    return " ".join(f"{e['port'] or e['channel']}{way[e['direction']]}{e['type']}" for e in found)


def test_fix_names_are_those_of_quickfix():
    tags, types = set(), set()
    for version in ("FIX42", "FIX44"):
        root = ElementTree.parse(need_shared(f"fix/quickfix/{version}.xml"))
        tags |= {(int(f.get("number")), f.get("name")) for f in root.iterfind("fields/field")}
        types |= {(m.get("msgtype"), m.get("name")) for m in root.iterfind("messages/message")}

    assert {pair for pair in TAG_NAMES.items() if pair[0] < 5000} - tags == set()
    assert {pair for pair in TYPE_NAMES.items() if len(pair[0]) == 1} - types == set()


def test_a_line_names_each_field(day):
    lines = output("journal", day.data, "--order", 1, "--to", "10:01").splitlines()

    assert len(lines) == 3
    assert lines[0] == (
        "2016-12-12 10:00:00.000000 OUCH     in  Enter Order  token=A1 side=S shares=500"
        ' stock=ZVZZT price=10.02 tif=99999 firm="" display=Y capacity=A iso=N min_qty=0'
        " cross_type=N"
    )
    assert "OUCH     out #2 Accepted  timestamp=10:00:00.000000000 token=A1" in lines[1]
    assert lines[2].endswith("order_ref=1 side=S shares=500 stock=ZVZZT price=10.02")
    assert " ClOrdID(11)=F1 HandlInst(21)=1 " in output("journal", day.data, "--port", "FIX")


@pytest.mark.parametrize("port", ["OUCH", "ITCH"])
def test_a_soup_port_shows_what_its_client_saw(day, port):
    found = entries(day.data, "--port", port, "--only", "ports", "--only", "itch")
    seen = getattr(day, port.lower())

    for direction in ("in", "out"):
        assert [e["type"] for e in found if e["direction"] == direction] == [
            chr(data[0]) for sent, data in seen if sent == (direction == "in")
        ]
    numbers = [e["sequence"] for e in found if e["direction"] == "out"]
    assert numbers == list(range(1, len(numbers) + 1))


def test_a_fix_port_shows_what_its_client_saw(day):
    found = [e for e in entries(day.data, "--port", "FIX") if e["name"] == "ExecutionReport"]

    assert [list(e["fields"].values()) for e in found] == [list(r.values()) for r in day.reports]
    assert [e["sequence"] for e in found] == [int(report[34]) for report in day.reports]


@pytest.mark.parametrize("name", ["--order 1", "--order 4", "--client-id A1", "--client-id A2"])
def test_an_order_is_followed_through_all_its_names(day, name):
    found = entries(day.data, *name.split())

    assert outline(e for e in found if e["port"]) == (
        "OUCH<O OUCH>A OUCH>E OUCH<U OUCH>U OUCH>E OUCH<X"
    )
    assert outline(e for e in found if not e["port"]) == "itch>A itch>E itch>U itch>E"


@pytest.mark.parametrize("name", ["--order 5", "--client-id F2", "--client-id F2-OFF"])
def test_a_fix_order_is_followed_to_its_cancel(day, name):
    found = entries(day.data, *name.split())

    assert [e["type"] for e in found if e["direction"] == "in"] == ["D", "F"]
    statuses = [e["fields"]["OrdStatus"] for e in found if e["type"] == "8"]
    assert statuses == [report[39] for report in day.reports if report[37] == "5"]
    assert outline(e for e in found if not e["port"]) == "itch>E itch>A itch>D"


def test_a_symbol_takes_in_messages_that_do_not_name_it(day):
    found = entries(day.data, "--symbol", "zxzzt")

    assert outline(e for e in found if e["port"]) == "OUCH<O OUCH>A OUCH<X OUCH>C"
    assert outline(found).startswith("commands<list-symbol itch>R")
    assert outline(e for e in found if not e["port"]).endswith("itch>A itch>X")


def test_commands_are_shown_with_prices_in_dollars(day):
    found = entries(day.data, "--only", "commands", "--from", "2016-12-12T10:02", "--to", "10:03")

    assert [(e["type"], e["fields"]["ask"], e["fields"]["ask_size"]) for e in found] == [
        ("set-quote", "10.04", 50)
    ]


async def test_what_a_moving_clock_fires_is_shown_at_its_own_time(tmp_path):
    async with wired(VENUE, tmp_path) as wires:
        await (await wires.log_in("OUCH")).ask(enter("SOON", tif=30))
        await wires.venue.advance(3600)

    found = entries(tmp_path, "--from", "10:00:30", "--to", "10:00:31")

    assert sorted(outline(found).split()) == ["OUCH>C", "itch>D"]


async def test_a_token_used_again_the_next_day_is_another_order(tmp_path):
    async with wired(VENUE, tmp_path) as wires:
        await (await wires.log_in("OUCH")).ask(enter("T", tif=0))
        await wires.venue.advance(24 * 3600)
        await (await wires.log_in("OUCH")).ask(enter("T"), cancel("T"))

    assert outline(entries(tmp_path, "--day", "all", "--order", 1)) == "OUCH<O OUCH>A"


async def test_a_reset_that_keeps_sessions_frees_tokens_and_rewinds_the_clock(tmp_path):
    async with wired(VENUE, tmp_path) as wires:
        ouch = await wires.log_in("OUCH")
        await wires.venue.advance(60)
        await ouch.ask(enter("T"))
        await wires.venue.post("/v1/reset", {"keep_sessions": True})
        await ouch.ask(enter("T"))
        await ouch.ask(cancel("T"))
        house = {"symbol": "ZXZZT", "side": "buy", "shares": 100, "price": "5.00"}
        await wires.venue.post("/v1/orders", house)

    first, second = (entries(tmp_path, "--order", n, "--port", "OUCH") for n in (1, 2))

    assert outline(first) == "OUCH<O OUCH>A OUCH>C"
    assert outline(second) == "OUCH<O OUCH>A OUCH<X OUCH>C"
    assert (first[0]["time"][11:19], second[0]["time"][11:19]) == ("10:01:00", "10:00:00")
    command = entries(tmp_path, "--symbol", "ZXZZT", "--only", "commands")[-1]
    assert command["type"] == "house-order"
    assert command["fields"].items() >= house.items()
