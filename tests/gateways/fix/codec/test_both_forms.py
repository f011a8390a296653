"""The form that is quick when compiled, and the one that is quick as pure Python, agree."""

import random

from gateways.fix.codec import digits, framing, message

FIELDS = (
    *(b"11=A", b"11=B", b"58=a=b", b"58=", b"=1", b"07=1", b"0=1", b"-5=1", b"x=1", b"44", b""),
    *(b"9140=Y", b"20107=3", b"1234567=1", b"95=3", b"96=a\x01b", b"38=100", b"55=ZVZZT"),
)


def outcome(parse, frame):
    try:
        return list(parse(frame).values.items())
    except framing.GarbledError as error:
        return error.reason


def test_a_frame_has_the_same_fields_or_the_same_fault():
    chance, kinds = random.Random(1), set()
    for _ in range(2_000):
        fields = [b"35=D", *chance.choices(FIELDS, k=chance.randrange(4))]
        frame = framing.encode(b"FIX.4.2", b"\x01".join(fields) + b"\x01")
        found = outcome(message.parse_by_byte, frame)
        kinds.add(type(found))

        assert outcome(message.parse_by_splitting, frame) == found, frame
    assert kinds == {list, str}


def test_a_number_has_its_digits():
    for number in (0, 9, 10, 999, 1_000, 10_203, 2**63, 10**30):
        assert digits.by_digit(number) == digits.whole(number) == str(number).encode()
