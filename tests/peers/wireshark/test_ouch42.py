"""Wireshark reads every OUCH 4.2 message, and the Soup around it, as we meant it."""

import pytest

from gateways.ouch.v42 import ouch42
from gateways.transport.soup import packets
from tests.support.peers.tshark import TO_CLIENT, TO_SERVER, dissect

# No two values in a message are alike, so fields that swap places are caught.
# our field: (value, Wireshark's field, what it shows)
FIELDS = {
    "timestamp": ((9 * 3600 + 30 * 60 + 1) * 10**9 + 23, "timestamp", "9:30:01.000000023"),
    "token": ("Token1", "order_token", "Token1        "),
    "existing_token": ("Existing2", "existing_order_token", "Existing2     "),
    "new_token": ("FourteenLetter", "replacement_order_token", "FourteenLetter"),
    "previous_token": ("Previous4", "previous_order_token", "Previous4     "),
    "side": ("T", "buy_sell_indicator", "T"),
    "shares": (999_001, "shares", "999001"),
    "open_shares": (70_002, "shares", "70002"),
    "decrement": (70_003, "decrement_shares", "70003"),
    "prevented_shares": (70_004, "quantity_prevented_from_trading", "70004"),
    "min_qty": (70_005, "min_quantity", "70005"),
    "stock": ("ZVZZT", "stock", "ZVZZT   "),
    "price": (1_999_999_900, "price", "1999999900"),
    "tif": (99_998, "tif", "99998"),
    "firm": ("ALF", "firm", "ALF "),
    "display": ("Y", "display", "Y"),
    "capacity": ("P", "capacity", "P"),
    "iso": ("y", "iso_eligible", "y"),
    "cross_type": ("N", "cross_type", "N"),
    "customer_type": ("R", "customer_type", "R"),
    "order_ref": (2**40 + 6, "order_reference_number", "1099511627782"),
    "match": (2**40 + 7, "match_number", "1099511627783"),
    "state": ("L", "order_state", "L"),
    "bbo_weight": ("2", "bbo_weight_indicator", "2"),
    "event": ("E", "event_code", "E"),
    "liquidity": ("k", "liquidity_flag", "k"),
    "reason": ("Z", "cancel_reason", "Z"),
}

# constant: (direction, type, length in the specification, fields that Wireshark names otherwise)
MESSAGES = {
    "ENTER_ORDER": (TO_SERVER, "O", 48, {}),
    "ENTER_ORDER_NASDAQ": (TO_SERVER, "O", 49, {}),
    "REPLACE_ORDER": (TO_SERVER, "U", 47, {}),
    "CANCEL_ORDER": (TO_SERVER, "X", 19, {}),
    "MODIFY_ORDER": (TO_SERVER, "M", 20, {}),
    "SYSTEM_EVENT": (TO_CLIENT, "S", 10, {}),
    "ACCEPTED": (TO_CLIENT, "A", 66, {}),
    "REPLACED": (TO_CLIENT, "U", 80, {}),
    "CANCELED": (TO_CLIENT, "C", 28, {}),
    "AIQ_CANCELED": (TO_CLIENT, "D", 37, {"price": "execution_price"}),
    "EXECUTED": (TO_CLIENT, "E", 40, {"shares": "executed_shares", "price": "execution_price"}),
    "BROKEN_TRADE": (TO_CLIENT, "B", 32, {"reason": "broken_trade_reason"}),
    "REJECTED": (TO_CLIENT, "J", 24, {"reason": "reject_reason"}),
    "CANCEL_PENDING": (TO_CLIENT, "P", 23, {}),
    "CANCEL_REJECT": (TO_CLIENT, "I", 23, {}),
    "PRIORITY_UPDATE": (TO_CLIENT, "T", 36, {}),
    "ORDER_MODIFIED": (TO_CLIENT, "M", 28, {}),
}


def values(constant):
    return {field.name: FIELDS[field.name][0] for field in getattr(ouch42, constant).fields}


def encode(constant):
    return getattr(ouch42, constant).encode(**values(constant))


@pytest.fixture(scope="module")
def frames():
    wrap = {TO_SERVER: packets.unsequenced, TO_CLIENT: packets.sequenced}
    segments = [(way, wrap[way](encode(name))) for name, (way, *_) in MESSAGES.items()]
    return dict(zip(MESSAGES, dissect(segments), strict=True))


@pytest.mark.parametrize("constant", MESSAGES)
def test_wireshark_reads_each_field(frames, constant):
    _, type, _, renamed = MESSAGES[constant]
    expected = {renamed.get(name, FIELDS[name][1]): FIELDS[name][2] for name in values(constant)}

    assert frames[constant].messages("ouch") == [{"packet_type": type, **expected}]
    assert not frames[constant].malformed


@pytest.mark.parametrize("constant", MESSAGES)
def test_we_read_the_same_bytes_back(constant):
    direction, type, length, _ = MESSAGES[constant]
    decode = ouch42.decode_inbound if direction == TO_SERVER else ouch42.decode_outbound

    message = decode(encode(constant))

    # Wireshark also takes older, shorter editions of some messages.
    assert len(encode(constant)) == length
    assert (message.type, message.fields) == (type, values(constant))


def test_no_message_is_left_out():
    tested = {getattr(ouch42, constant) for constant in MESSAGES}

    left_out = {*ouch42.INBOUND.values(), *ouch42.OUTBOUND.values()} - tested
    assert left_out == {ouch42.TRADE_NOW}, "only that one is unknown to Wireshark"


def test_wireshark_follows_a_soup_session():
    frames = dissect(
        [
            (TO_SERVER, packets.login_request("BOT1", "secret", "DAY1", 41)),
            (TO_CLIENT, packets.login_accepted("DAY1", 42)),
            (TO_CLIENT, packets.SERVER_HEARTBEAT),
            (TO_SERVER, packets.CLIENT_HEARTBEAT),
            (TO_CLIENT, packets.END_OF_SESSION),
            (TO_SERVER, packets.LOGOUT_REQUEST),
            (TO_CLIENT, packets.login_rejected(packets.SESSION_NOT_AVAILABLE)),
        ]
    )
    login, accepted, *_, rejected = soup = [frame.messages("soupbintcp")[0] for frame in frames]

    assert not any(frame.malformed for frame in frames)
    assert "".join(packet["packet_type"] for packet in soup) == "LAHRZOJ"
    assert (login["username"], login["password"]) == ("BOT1  ", "secret    ")
    assert login["session"] == accepted["session"] == "      DAY1"
    assert frames[0].label("soupbintcp.req_seq_num").endswith(": 41")
    assert frames[1].label("soupbintcp.next_seq_num").endswith(": 42")
    assert rejected["reject_code"] == "S"
