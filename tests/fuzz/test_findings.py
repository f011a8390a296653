"""What the harnesses have found, each cut down to its cause."""

import asyncio
import re
import zlib
from array import array
from contextlib import closing
from decimal import Decimal

import msgspec
import pytest

from exchange.day.tape import Trade
from exchange.history.order_history import OrderHistory
from exchange.journal import batch
from exchange.journal.file import FIRST_OFFSET, Journal, JournalError
from exchange.snapshot import saved
from gateways.transport.mold import packets
from psxsim.certification.operators.numbers import to_decimal
from psxsim.playback.columns import read_header
from psxsim.playback.times import parse_moment
from psxsim.storage import recovery, snapshots
from tests.fuzz import certification, storage


def rewritten(folder, change, kind=b"o"):
    """A sample journal with right checksums, each of whose payloads has been through `change`."""
    name, _, payloads, _ = storage.sample(kind)
    journal = Journal(folder / name)
    for payload in payloads:
        journal.append(change(payload))
    journal.close()
    return journal.path


def with_broken_events(payload):
    """It sends other bytes too, so that its events are read."""
    return batch.encode(msgspec.msgpack.encode(batch.head_of(payload)), b"\xc1", [b"x"])


NONSENSE = {
    "too short for its sizes": lambda payload: b"x",
    "an unknown command": lambda payload: payload.replace(b"list-symbol", b"lost-symbol"),
    "an unknown source": lambda payload: payload.replace(b"#venue", b"#venus"),
    "events that are not MessagePack": with_broken_events,
}


@pytest.mark.parametrize("case", NONSENSE)
def test_a_record_with_right_checksums_but_no_meaning_is_refused_with_its_place(tmp_path, case):
    path = rewritten(tmp_path, NONSENSE[case])

    with pytest.raises(JournalError, match=f"{path.name}: the record at offset {FIRST_OFFSET} "):
        recovery.Recovered(path)


def test_a_recorded_fix_message_with_a_wrong_length_is_shown_as_the_difference(tmp_path):
    def change(payload):
        start = batch.sent_offset(payload)
        return payload[:start] + payload[start:].replace(b"4.2\x019=", b"4.2\x019:")

    recovered = recovery.Recovered(rewritten(tmp_path, change, b"f"))
    recovered.today.sequencer.journal.close()

    assert "was sent as '8=FIX.4.2|9:" in recovered.divergence


UNLOADABLE = {
    "a negative offset": {"journal_end": -1},
    "part of an integer": {"history": b"x"},
    "an unknown part": {"parts": [("nobody", b"")]},
    "orders of no port": {"ports": []},
}


@pytest.mark.parametrize("case", UNLOADABLE)
def test_a_snapshot_with_a_right_checksum_that_cannot_be_loaded_is_passed_over(tmp_path, case):
    name, stored, payloads, snapshot = storage.sample(b"o")
    header, _, rest = snapshot.partition(b"\n")
    sound = msgspec.msgpack.decode(rest[4:], type=saved.Snapshot)
    body = msgspec.msgpack.encode(msgspec.structs.replace(sound, **UNLOADABLE[case]))
    path = tmp_path / name
    path.write_bytes(stored)
    checksum = zlib.crc32(body).to_bytes(4, "little")
    snapshots.path_of(path).write_bytes(header + b"\n" + checksum + body)

    recovered = recovery.Recovered(path)
    sequencer = recovered.today.sequencer
    sequencer.journal.close()

    assert not recovered.divergence
    assert sequencer.replayed_inputs == sum(len(batch.head_of(each).inputs) for each in payloads)


@pytest.mark.parametrize("case", ["too short for its sizes", "events that are not MessagePack"])
def test_an_export_refuses_a_record_with_no_meaning_and_gives_its_place(tmp_path, case):
    path = rewritten(tmp_path, NONSENSE[case])

    refusal = storage.export_damaged(path, choice=1)

    assert f"{path.name}: the record at offset {FIRST_OFFSET}, or one before it, " in refusal


def test_an_export_refuses_recorded_fix_messages_that_do_not_lie_end_to_end(tmp_path):
    def lengthen(payload):
        return re.sub(rb"\x019=[0-9]{3}(?=\x0135=8)", b"\x019=999", payload)

    path = rewritten(tmp_path, lengthen, b"f")

    refusals = [storage.export_damaged(path, choice) for choice in range(8)]
    assert any("stored frame" in refusal for refusal in refusals)


def test_an_export_refuses_a_recorded_fix_message_that_is_garbled(tmp_path):
    path = rewritten(tmp_path, lambda payload: payload.replace(b"\x0155=", b"\x015x="), b"f")

    assert "cannot be used: GarbledError" in storage.export_damaged(path, choice=0)


def with_trade(**terms):
    """A change to the first trade of a tape."""

    def change(facts, tape, index):
        broken, resets, rows, away = msgspec.msgpack.decode(tape)
        numbers = array("q", rows)
        for name, value in terms.items():
            numbers[Trade._fields.index(name)] = value
        return facts, msgspec.msgpack.encode((broken, resets, numbers.tobytes(), away)), index

    return change


BAD_TAPES = {
    "it is not a tape: Expected `object`": lambda facts, tape, index: (b"\1", tape, index),
    "it is not a tape: Expected `array`": lambda facts, tape, index: (facts, b"\1", index),
    "it is not a tape: bytes length": lambda facts, tape, index: (facts, tape, index[1:]),
    "it is not a tape: the match numbers are not consecutive": with_trade(match=-5),
    "match 1 has impossible terms": with_trade(locate=99),
    "order 77 cannot be read from the journal": with_trade(buy_order=77),
    "the journal gives order 4 no part in match 1": with_trade(sell_order=4),
    "the journal gives match 1 other shares or another price": with_trade(shares=70_000),
    "match 1 has impossible": lambda facts, tape, index: (
        facts.replace(b"ZVZZT", b"ZVZ\x01T"),
        tape,
        index,
    ),
}


@pytest.mark.parametrize("cause", BAD_TAPES)
def test_a_tape_with_right_checksums_but_no_meaning_refuses_the_review(tmp_path, cause):
    path = storage.write_rolled_sample(tmp_path)
    with closing(Journal(path, writable=False)) as file:
        parts = BAD_TAPES[cause](*file.records())
    storage.rewrite(path, parts, [])

    status, answer = asyncio.run(storage.use_tape(tmp_path))[1]

    assert status == 409
    assert f"{path.name}: {cause}" in answer.decode()


def test_an_orders_history_that_leads_back_to_itself_is_refused(tmp_path):
    event = batch.Record("canceled", 1, FIRST_OFFSET, 0, "", 0, 0, 0, 0, 1, (), ())
    head = batch.head_of(storage.sample(b"o")[2][0])
    with closing(Journal(tmp_path / "a.journal")) as journal:
        journal.append(
            batch.encode(msgspec.msgpack.encode(head), msgspec.msgpack.encode([event]), [])
        )
        history = OrderHistory(journal)
        history.index.append(FIRST_OFFSET)

        with pytest.raises(JournalError, match="order 1's event before it is not earlier"):
            history.life(1)


def test_a_mold_datagram_is_refused_if_no_request_could_name_the_message_after_it():
    assert packets.decode(packets.encode("A", 2**64 - 2, [b"x"]))[1] == [b"x"]
    with pytest.raises(ValueError, match="does not fit in 8 bytes"):
        packets.decode(packets.encode("A", 2**64 - 1, [b"x"]))


def test_a_time_of_over_100_characters_is_refused_unsearched():
    assert parse_moment("2016-12-12" + "-" * 85 + "00:01").time_ns == 60 * 10**9
    with pytest.raises(ValueError, match="too long for a time"):
        parse_moment("2016-12-12" + "-" * 86 + "00:01")


def test_a_remark_that_is_never_closed_runs_to_the_end_of_its_title():
    header = read_header("symbol [x] ,price " + "(x" * 1000)

    assert header.columns == {"symbol": 0, "price": 1}


def test_an_adapters_number_may_be_a_whole_double_but_not_endless():
    assert to_decimal(Decimal.from_float(10.05)) == 10.05
    assert to_decimal(Decimal("1." + "1" * 100)) is None


BAD_INSTRUCTIONS = [
    (b"hello", None, "not valid JSON"),
    (b'{"id": 7, "type": "\xff"}', None, "not valid JSON"),
    (b"[]", None, "object"),
    (b'{"id": 7}', 7, "type is missing"),
    (b'{"id": 7, "type": "position", "symbol": 1}', 7, "symbol"),
    (b'{"id": 7, "type": "enter", "order": "B"}', 7, "symbol is missing"),
    (b'{"id": 7, "type": "state", "order": "B"}', 7, "knows no 'B'"),
]


@pytest.mark.parametrize(("line", "number", "cause"), BAD_INSTRUCTIONS)
def test_our_adapter_answers_a_bad_instruction_and_goes_on(line, number, cause):
    login, order = certification.instructions("ouch42")

    first, refusal, last = certification.answers_to([login, line, order])

    assert (first, refusal["id"], last) == ({"id": 1}, number, {"id": 2})
    assert cause in refusal["error"]


RASH_FILL = b"00000000E1             %b%bA000000001"
MALFORMED_REPORTS = [
    ("ouch42", b"x", "no outbound OUCH 4.2 message has type b'x'"),
    ("rash", RASH_FILL % (b"000x00", b"0000100000"), "Executed: shares is not a number"),
    ("rash", RASH_FILL % (b"000300", b"0 00100000"), "Executed: price is not a number"),
    ("fix42", b"8|11=1", "an ExecutionReport lacks tag 150"),
    ("flite", b"8|11=1|37=1|150=5|151=1", "an ExecutionReport lacks tag 41"),
    ("fix42", b"8|11=1|150=4|151=x", "tag 151 is not a whole number of up to 20 digits"),
    ("fix42", b"8|11=1|150=4|151=0|44=sNaN", "tag 44 is not a price"),
    ("fix44", b"8|11=1|150=4|151=0|44=1e9999", "tag 44 is not a price"),
]


@pytest.mark.parametrize(("protocol", "message", "cause"), MALFORMED_REPORTS)
def test_our_adapter_states_nothing_after_a_message_that_it_cannot_read(protocol, message, cause):
    answers = certification.answers_after(protocol, [message])

    refusal = f"the venue sent a malformed message: {cause}"
    assert [answer.get("error") for answer in answers] == [None, refusal, refusal, None]


def test_our_adapter_takes_no_order_before_a_session():
    login, order = certification.instructions("fix42")

    answers = certification.answers_to([order, login.replace(b"true", b"false"), order, login])

    assert ["error" in answer for answer in answers] == [True, True, True, False]
