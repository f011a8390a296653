from decimal import Decimal, localcontext

import pytest

from psxsim.client.ouch import OuchClient

ONE = b"ONE           "
TWO = b"TWO           "


def u4(*numbers):
    return b"".join(number.to_bytes(4, "big") for number in numbers)


CALLS = {
    "enter with defaults": (
        lambda client: client.enter("ONE", "B", 100, "ZVZZT", "10.05"),
        [b"O", ONE, b"B", u4(100), b"ZVZZT   ", u4(10_0500, 99999), b"    YAN", u4(0), b"N"],
    ),
    "enter with every option": (
        lambda client: client.enter(
            "ONE",
            "T",
            300,
            "A",
            "1",
            tif=0,
            display="M",
            firm="ALFA",
            capacity="P",
            iso="Y",
            min_qty=200,
        ),
        [b"O", ONE, b"T", u4(300), b"A       ", u4(1_0000, 0), b"ALFAMPY", u4(200), b"N"],
    ),
    "replace with defaults": (
        lambda client: client.replace("ONE", "TWO", 500, "9.99"),
        [b"U", ONE, TWO, u4(500, 9_9900, 99999), b"YN", u4(0)],
    ),
    "replace with every option": (
        lambda client: client.replace("ONE", "TWO", 5, "2", tif=6, display="P", iso="Y", min_qty=7),
        [b"U", ONE, TWO, u4(5, 2_0000, 6), b"PY", u4(7)],
    ),
    "cancel": (lambda client: client.cancel("ONE"), [b"X", ONE, u4(0)]),
    "reduce": (lambda client: client.cancel("ONE", 40), [b"X", ONE, u4(40)]),
    "modify": (lambda client: client.modify("ONE", "E", 60), [b"M", ONE, b"E", u4(60)]),
    "raw": (lambda client: client.send(b"anything"), [b"anything"]),
}


@pytest.mark.parametrize("case", CALLS)
async def test_each_call_sends_one_message(log_in, case):
    call, fields = CALLS[case]
    client, peer = await log_in(OuchClient)

    call(client)

    assert await peer.read_past_heartbeats() == b"U" + b"".join(fields)


@pytest.mark.parametrize(
    ("price", "on_the_wire"),
    [
        ("0.0001", 1),
        ("1.13", 1_1300),  # Through a float it comes to 11299.
        ("10.050000", 10_0500),
        (Decimal("199999.99"), 0x7735939C),
        ("214748.3647", 0x7FFFFFFF),
    ],
)
async def test_a_price_is_exact_whatever_the_callers_decimal_context(log_in, price, on_the_wire):
    client, peer = await log_in(OuchClient)

    with localcontext(prec=2):
        client.enter("ONE", "B", 100, "ZVZZT", price)

    assert (await peer.read_past_heartbeats())[1 + 28 : 1 + 32] == u4(on_the_wire)


@pytest.mark.parametrize(
    ("price", "error", "text"),
    [
        (10.05, TypeError, "str or Decimal"),
        (100500, TypeError, "str or Decimal"),
        ("$10", ValueError, "not a number"),
        ("10.00001", ValueError, "four decimal places"),
        ("1e-999999999", ValueError, "four decimal places"),
        ("-1", ValueError, "out of range"),
        ("429496.7296", ValueError, "out of range"),
        ("NaN", ValueError, "out of range"),
    ],
)
async def test_a_price_that_the_wire_cannot_carry_is_refused(log_in, price, error, text):
    client, _ = await log_in(OuchClient)

    with pytest.raises(error, match=text):
        client.enter("ONE", "B", 100, "ZVZZT", price)


async def test_new_reports_arrive_decoded(log_in):
    client, peer = await log_in(OuchClient)
    peer.write(b"SE" + u4(0, 5) + ONE + u4(100, 10_0500) + b"R" + u4(0, 9))

    report = await client.receive()

    assert peer.login[-20:].strip() == b"0"
    assert (report.type, report.name, report.timestamp, report.token) == ("E", "Executed", 5, "ONE")
    assert (report.shares, report.price, report.liquidity, report.match) == (100, 10_0500, "R", 9)
