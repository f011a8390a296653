"""Wireshark reads a live venue's OUCH traffic. `test_ouch42` has the types never sent."""

from tests.support.peers.tshark import TO_CLIENT, TO_SERVER, dissect
from tests.support.sockets.wire import MANUAL, ZVZZT, cancel, enter, modify, port, replace, wired

VENUE = MANUAL + ZVZZT + port("US", "ALFA", 'self_match = "decrement"') + port("THEM", "BRVO")


def row(type, fields=""):
    """Wireshark's fields, from "name=value ...". An underscore in a value is a space."""
    pairs = (field.split("=") for field in fields.split())
    return {"packet_type": type} | {name: value.replace("_", " ").strip() for name, value in pairs}


def reply(type, fields):
    return row(type, f"timestamp=10:00:00.000000000 {fields}")


TERMS = "stock=ZVZZT capacity=A iso_eligible=N min_quantity=0 cross_type=N"
SALE = f"buy_sell_indicator=T shares=500 price=100200 tif=99999 {TERMS}"
BUY = f"order_token=SELF buy_sell_indicator=B shares=50 price=100300 tif=0 display=Y {TERMS}"
PREVENTED = (
    "decrement_shares=50 cancel_reason=Q quantity_prevented_from_trading=50 execution_price=100300"
)
EXPECTED = [
    reply("S", "event_code=S"),
    row("O", f"order_token=A {SALE} firm=_ display=Y customer_type=N"),
    reply(
        "A",
        f"order_token=A {SALE} firm=ALFA display=Y order_reference_number=1 order_state=L"
        " bbo_weight_indicator=N",
    ),
    reply(
        "E",
        "order_token=A executed_shares=100 execution_price=100200 liquidity_flag=A match_number=1",
    ),
    row(
        "U",
        "existing_order_token=A replacement_order_token=B shares=700 price=100300 tif=99998"
        " display=Y iso_eligible=N min_quantity=0",
    ),
    reply(
        "U",
        f"replacement_order_token=B buy_sell_indicator=T shares=600 price=100300 tif=99998 {TERMS}"
        " firm=ALFA display=Y order_reference_number=3 order_state=L previous_order_token=A"
        " bbo_weight_indicator=N",
    ),
    row("M", "order_token=B buy_sell_indicator=E shares=900"),
    reply("M", "order_token=B buy_sell_indicator=E shares=800"),
    reply("T", "order_token=B price=100300 display=Y order_reference_number=4"),
    row("X", "order_token=B shares=650"),
    reply("C", "order_token=B decrement_shares=250 cancel_reason=U"),
    row("O", f"{BUY} firm=_"),
    reply("A", f"{BUY} firm=ALFA order_reference_number=5 order_state=L bbo_weight_indicator=_"),
    reply("D", f"order_token=B {PREVENTED} liquidity_flag=A"),
    reply("D", f"order_token=SELF {PREVENTED} liquidity_flag=R"),
    row("O", f"order_token=BAD {SALE} firm=ZULU display=Y"),
    reply("J", "order_token=BAD reject_reason=L"),
]


async def test_wireshark_reads_every_field_of_every_message_that_a_session_has():
    async with wired(VENUE) as wires:
        us, them = await wires.log_in("US", sequence="1"), await wires.log_in("THEM")
        await us.ask()
        await us.ask(enter("A", "T", 500, "10.02") + b"N")
        await them.ask(enter("X", "B", 100, "10.02"))
        await us.ask()
        await us.ask(replace("A", "B", 700, "10.03", tif=99_998))
        await us.ask(modify("B", "E", 900))
        await us.ask(cancel("B", 650))
        await us.ask(enter("SELF", "B", 50, "10.03", tif=0))
        await us.ask(enter("BAD", "T", 500, "10.02", firm="ZULU"))

    frames = dissect([(TO_SERVER if sent else TO_CLIENT, data) for sent, data in us.traffic])

    assert not any(frame.malformed for frame in frames)
    assert [
        {name: value.strip() for name, value in message.items()}
        for frame in frames
        for message in frame.messages("ouch")
    ] == EXPECTED
