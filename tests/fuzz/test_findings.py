"""What the harnesses have found, each cut down to its cause."""

import zlib
from decimal import Decimal

import msgspec
import pytest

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
    return batch.encode(batch.head_of(payload), b"\xc1", [b"x"])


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


def test_our_adapter_takes_no_order_before_a_session():
    login, order = certification.instructions("fix42")

    answers = certification.answers_to([order, login.replace(b"true", b"false"), order, login])

    assert ["error" in answer for answer in answers] == [True, True, True, False]
