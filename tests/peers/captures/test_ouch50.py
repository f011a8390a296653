"""Our OUCH 5.0 codec against real packets, whose values were published with them."""

import pytest

from gateways.ouch.v50 import ouch50
from tests.support.outside import need_shared
from tests.support.peers import pcap
from tests.support.sockets.ouch50_and_rash import asking, parse50
from tests.support.sockets.wire import MANUAL, pick, port, wired

KNOWN = {
    "EnterOrderMessage": {
        "user_ref": 113,
        "side": "T",
        "shares": 225,
        "stock": "CVLT",
        "price": 630_200,
        "tif": "0",
        "display": "Y",
        "capacity": "A",
        "cl_ord_id": "H8FUB8IV",
        "firm": "LIME",
    },
    "OrderAcceptedMessage": {
        "user_ref": 7_682_701,
        "side": "B",
        "shares": 40,
        "stock": "ADBE",
        "price": 4_777_800,
        "tif": "5",
        "state": "L",
        "firm": "MLRO",
        "bbo_weight": "0",
    },
    "CanceledMessage": {"user_ref": 7_682_701, "decrement": 40, "reason": "U"},
    "CancelOrderMessage": {"user_ref": 7_679_601, "shares": 0},
}


def captured(name):
    [packet] = pcap.payloads(need_shared("captures/nasdaq-ouch50") / f"{name}.pcap")
    return packet[2:3] == b"U", packet[3:]


@pytest.mark.parametrize("name", KNOWN)
def test_a_capture_decodes_to_its_known_values_and_encodes_back(name):
    is_inbound, data = captured(name)

    message = (ouch50.decode_inbound if is_inbound else ouch50.decode_outbound)(data)
    layout = (ouch50.INBOUND if is_inbound else ouch50.OUTBOUND)[data[:1]]

    assert {field: message.fields[field] for field in KNOWN[name]} == KNOWN[name]
    assert ouch50.encode(layout, **message.fields) == data


async def test_the_venue_accepts_the_captured_order():
    toml = MANUAL + '[[symbol]]\nname = "CVLT"\n' + port("A", "LIME", protocol="ouch50")
    async with wired(toml) as wires:
        answers = await asking(await wires.log_in("A"), parse50)(captured("EnterOrderMessage")[1])

    assert pick(answers, "user_ref shares price cl_ord_id") == [
        ("A", 113, 225, 630_200, "H8FUB8IV")
    ]
