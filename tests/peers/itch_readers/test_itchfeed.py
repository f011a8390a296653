"""Our ITCH codec against real traffic and against the `itchfeed` parser."""

import random
import string

import pytest

from gateways.itch import itch50
from tests.support.outside import need_module, need_shared
from tests.support.peers import pcap
from tests.support.sockets.wire import ZVZZT, edition, port, wired

# For each type, our fields after the header. "ours=theirs" where itchfeed's name differs.
HEADER = "locate=stock_locate tracking=tracking_number timestamp"
REFERENCE = "order_ref=order_reference_number"
ORDER = f"{REFERENCE} side=buy_sell_indicator shares stock price"
EXECUTION = f"{REFERENCE} shares=executed_shares match=match_number"
FIELDS = {
    "S": "event=event_code",
    "R": "stock category=market_category financial_status=financial_status_indicator"
    " round_lot=round_lot_size round_lots_only issue_class=issue_classification"
    " subtype=issue_sub_type authenticity short_threshold=short_sale_threshold_indicator"
    " ipo=ipo_flag luld_tier=luld_ref etp=etp_flag leverage=etp_leverage_factor"
    " inverse=inverse_indicator",
    "H": "stock state=trading_state reserved reason",
    "Y": "stock action=reg_sho_action",
    "L": "mpid stock primary=primary_market_maker mode=market_maker_mode"
    " state=market_participant_state",
    "V": "level1=level1_price level2=level2_price level3=level3_price",
    "W": "level=breached_level",
    "h": "stock market=market_code action=operational_halt_action",
    "A": ORDER,
    "F": f"{ORDER} mpid=attribution",
    "E": EXECUTION,
    "C": f"{EXECUTION} printable price=execution_price",
    "X": f"{REFERENCE} canceled_shares=cancelled_shares",
    "D": REFERENCE,
    "U": "old_ref=order_reference_number new_ref=new_order_reference_number shares price",
    "P": f"{ORDER} match=match_number",
    "B": "match=match_number",
    "J": "stock reference=auction_collar_reference_price upper=upper_auction_collar_price"
    " lower=lower_auction_collar_price extensions=auction_collar_extention",
    "Q": "shares stock price=cross_price match=match_number cross_type",
    "I": "paired=paired_shares imbalance=imbalance_shares direction=imbalance_direction stock"
    " far=far_price near=near_price reference=current_reference_price cross_type"
    " variation=variation_indicator",
    "K": "stock release_seconds=ipo_release_time qualifier=ipo_release_qualifier price=ipo_price",
    "N": "stock interest=interest_flag",
}


def read_by_itchfeed(data):
    """The message as itchfeed sees it, under our field names."""
    theirs = need_module("itch.parser").MessageParser().get_message_type(data)
    fields = {}
    for pair in f"{HEADER} {FIELDS[chr(data[0])]}".split():
        our_name, _, their_name = pair.partition("=")
        value = getattr(theirs, their_name or our_name)
        if isinstance(value, bytes):
            value = value.decode().rstrip() if len(value) > 1 else value.decode()
        fields[our_name] = value
    return fields


@pytest.fixture(scope="module")
def captured():
    messages = [
        message
        for path in sorted(need_shared("captures").glob("*-itch50/*.pcap"))
        for datagram in pcap.payloads(path)
        for message in pcap.mold_messages(datagram)
    ]
    # Five each of ten PSX and four Nasdaq types, a System Event, and datagrams of 1 and 38.
    assert len(messages) == 5 * (10 + 4) + 1 + (1 + 38)
    return messages


def test_real_messages_decode_as_itchfeed_decodes_them(captured):
    assert [itch50.decode(data).fields for data in captured] == [
        read_by_itchfeed(data) for data in captured
    ]


def test_real_messages_encode_back_to_the_same_bytes(captured):
    for data in captured:
        assert itch50.LAYOUTS[data[:1]].encode(**itch50.decode(data).fields) == data


@pytest.mark.parametrize("type", FIELDS)
def test_itchfeed_reads_each_field_of_each_type(type):
    layout = itch50.LAYOUTS[type.encode()]
    chance = random.Random(type)
    letters = iter(chance.sample(string.ascii_letters, 52))
    values = {
        field.name: "".join(next(letters) for _ in range(field.size))
        if field.is_text
        else chance.getrandbits(8 * field.size)
        for field in layout.fields
    }

    assert read_by_itchfeed(layout.encode(**values)) == values


def test_no_type_is_left_out():
    assert {type.decode() for type in itch50.LAYOUTS} == set(FIELDS)


async def test_itchfeed_reads_the_levels_states_and_operational_halts_of_a_live_venue():
    parser = need_module("itch.parser").MessageParser()
    async with wired(edition(2026) + ZVZZT + port("DATA", "", protocol="itch")) as wires:
        await wires.venue.feed("status", status="paused", reason="LUDP")
        await wires.venue.feed("status", status="quotation-only")
        await wires.venue.feed("operational_halt", halted=True)
        day = await (await wires.log_in("DATA", "itch", "1")).unread()

    [levels] = [parser.get_message_type(data).decode() for data in day if data[:1] == b"V"]
    pause, quoting, halt = map(read_by_itchfeed, day[-3:])
    assert (levels.level1_price, levels.level2_price, levels.level3_price) == (6510, 6090, 5600)
    assert [(each["state"], each["reason"]) for each in (pause, quoting)] == [
        ("H", ""),
        ("Q", "T7"),
    ]
    assert (halt["stock"], halt["market"], halt["action"]) == ("ZVZZT", "X", "H")
