"""OUCH 5.0 and RASH by the specifications' offsets, in the notation of OUCH 4.2's tables."""

from tests.support.sockets.wire import pack, units, unpack

_REF = "9 user_ref u4"
# The lengths are with an empty appendage.
OUCH50_IN = {
    "O": (
        47,
        "1 user_ref u4, 5 side a1, 6 shares u4, 10 stock a8, 18 price u8, 26 tif a1, 27 display a1,"
        "28 capacity a1, 29 iso a1, 30 cross a1, 31 cl_ord_id a14, 45 app_len u2",
    ),
    "U": (
        40,
        "1 existing u4, 5 user_ref u4, 9 shares u4, 13 price u8, 21 tif a1, 22 display a1,"
        "23 iso a1, 24 cl_ord_id a14, 38 app_len u2",
    ),
    "X": (9, "1 user_ref u4, 5 shares u4"),
    "M": (10, "1 user_ref u4, 5 side a1, 6 shares u4"),
    "Q": (1, ""),
    "C": (19, "1 user_ref u4, 5 firm a4, 9 stock a8, 17 app_len u2"),
    "D": (11, "1 user_ref u4, 5 firm a4, 9 app_len u2"),
    "E": (11, "1 user_ref u4, 5 firm a4, 9 app_len u2"),
}
OUCH50_OUT = {
    "S": (10, "9 event a1"),
    "A": (
        64,
        f"{_REF}, 13 side a1, 14 shares u4, 18 stock a8, 26 price u8, 34 tif a1, 35 display a1,"
        "36 ref u8, 44 capacity a1, 45 iso a1, 46 cross a1, 47 state a1, 48 cl_ord_id a14,"
        "62 app_len u2",
    ),
    "U": (
        68,
        "9 existing u4, 13 user_ref u4, 17 side a1, 18 shares u4, 22 stock a8, 30 price u8,"
        "38 tif a1, 39 display a1, 40 ref u8, 48 capacity a1, 49 iso a1, 50 cross a1, 51 state a1,"
        "52 cl_ord_id a14, 66 app_len u2",
    ),
    "C": (18, f"{_REF}, 13 shares u4, 17 reason a1"),
    "D": (
        32,
        f"{_REF}, 13 shares u4, 17 reason a1, 18 prevented u4, 22 price u8, 30 liquidity a1,"
        "31 strategy a1",
    ),
    "E": (36, f"{_REF}, 13 shares u4, 17 price u8, 25 liquidity a1, 26 match u8, 34 app_len u2"),
    "B": (36, f"{_REF}, 13 match u8, 21 reason a1, 22 cl_ord_id a14"),
    "J": (29, f"{_REF}, 13 reason u2, 15 cl_ord_id a14"),
    "T": (30, f"{_REF}, 13 price u8, 21 display a1, 22 ref u8"),
    "M": (18, f"{_REF}, 13 side a1, 14 shares u4"),
    "R": (16, f"{_REF}, 13 reason a1, 14 app_len u2"),
    "Q": (13, "9 next u4"),
    "X": (27, f"{_REF}, 13 firm a4, 17 stock a8, 25 app_len u2"),
    "G": (19, f"{_REF}, 13 firm a4, 17 app_len u2"),
    "K": (19, f"{_REF}, 13 firm a4, 17 app_len u2"),
}

_RASH_ORDER = (
    "1 token a14, 15 side a1, 16 shares n6, 22 stock a8, 30 price n10, 40 tif n5, 45 firm a4,"
    "49 display a1, 50 min_qty n6, 56 max_floor n6, 62 peg a1, 63 peg_sign a1, 64 peg_diff n10,"
    "74 disc_price n10, 84 disc_peg a1, 85 disc_sign a1, 86 disc_diff n10, 96 capacity a1,"
    "97 random n6, 103 route a4, 107 sub_id a32"
)
_RASH_ACCEPTED = (
    "9 token a14, 23 side a1, 24 shares n6, 30 stock a8, 38 price n10, 48 tif n5, 53 firm a4,"
    "57 display a1, 58 ref n9, 67 min_qty n6, 73 max_floor n6, 79 peg a1, 80 peg_sign a1,"
    "81 peg_diff n10, 91 disc_price n10, 101 disc_peg a1, 102 disc_sign a1, 103 disc_diff n10,"
    "113 capacity a1, 114 random n6, 120 route a4, 124 sub_id a32"
)
RASH_IN = {
    "O": (141, f"{_RASH_ORDER}, 139 customer a1, 140 trade_now a1"),
    "Q": (143, f"{_RASH_ORDER}, 139 iso a1, 140 cross a1, 141 customer a1, 142 trade_now a1"),
    "X": (21, "1 token a14, 15 shares n6"),
}
RASH_OUT = {
    "S": (10, "9 event a1"),
    "A": (156, _RASH_ACCEPTED),
    "R": (158, f"{_RASH_ACCEPTED}, 156 iso a1, 157 cross a1"),
    "C": (30, "9 token a14, 23 shares n6, 29 reason a1"),
    "J": (24, "9 token a14, 23 reason a1"),
    "E": (49, "9 token a14, 23 shares n6, 29 price n10, 39 liquidity a1, 40 match n9"),
    "B": (33, "9 token a14, 23 match n9, 32 reason a1"),
}


def u4(number):
    return number.to_bytes(4, signed=True)


def price8(dollars):
    return units(dollars).to_bytes(8)


def ouch50(type, tags=None, **values):
    elements = b"".join(bytes([len(value) + 1, tag]) + value for tag, value in (tags or {}).items())
    if "app_len" in OUCH50_IN[type][1]:
        return pack(OUCH50_IN, type, values | {"app_len": len(elements)}) + elements
    return pack(OUCH50_IN, type, values) + (len(elements).to_bytes(2) + elements if tags else b"")


def enter50(user_ref, side="B", shares=100, price="10.00", **others):
    usual = {"stock": "ZVZZT", "tif": "5", "display": "Y", "capacity": "A", "iso": "N"}
    fields = usual | {"cross": "N", "cl_ord_id": f"ID{user_ref}", "price": units(price)} | others
    return ouch50("O", user_ref=user_ref, side=side, shares=shares, **fields)


def replace50(existing, user_ref, shares=100, price="10.00", **others):
    usual = {"tif": "5", "display": "Y", "iso": "N", "cl_ord_id": f"ID{user_ref}"}
    fields = usual | {"shares": shares, "price": units(price)} | others
    return ouch50("U", existing=existing, user_ref=user_ref, **fields)


def parse50(message):
    """`tags` is the appendage, and is there only if the message has its length."""
    length, table = OUCH50_OUT[chr(message[0])]
    assert len(message) >= length
    fields = {"type": chr(message[0])} | unpack(message, f"1 time u8, {table}")
    rest = message[length - 2 if "app_len" in fields else length :]
    if rest:
        assert int.from_bytes(rest[:2]) == len(rest) - 2
        fields["tags"], rest = {}, rest[2:]
    while rest:
        fields["tags"][rest[1]], rest = rest[2 : rest[0] + 1], rest[rest[0] + 1 :]
    return fields


def enter_rash(token, side="B", shares=100, price="10.00", type="O", **others):
    fields = {"token": token, "side": side, "shares": shares, "price": units(price)}
    fields |= {"stock": "ZVZZT", "tif": 99_999, "firm": "", "display": "Y", "capacity": "A"}
    fields |= dict.fromkeys(["min_qty", "max_floor", "peg_diff", "disc_price", "disc_diff"], 0)
    fields |= dict.fromkeys(["peg", "disc_peg", "customer", "trade_now"], "N")
    fields |= {"peg_sign": "+", "disc_sign": "+", "random": 0, "route": "INET", "sub_id": ""}
    return pack(
        RASH_IN, type, fields | ({"iso": "N", "cross": "N"} if type == "Q" else {}) | others
    )


def cancel_rash(token, shares=0):
    return pack(RASH_IN, "X", {"token": token, "shares": shares})


def parse_rash(message):
    length, table = RASH_OUT[chr(message[8])]
    assert len(message) == length
    return {"type": chr(message[8])} | unpack(message, f"0 time n8, {table}")


def asking(client, parse):
    """Like `Soup.ask`, in another protocol."""

    async def ask(*messages):
        client.send(*messages)
        return [parse(message) for message in await client.unread()]

    return ask
