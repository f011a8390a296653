import pytest

from exchange.journal.file import Journal, JournalError

PAYLOADS = [b"first", b"second record", b"third"]


def read(path):
    journal = Journal(path)
    try:
        return list(journal.records())
    finally:
        journal.close()


@pytest.fixture
def path(tmp_path):
    journal = Journal(tmp_path / "day.journal")
    for payload in PAYLOADS:
        journal.append(payload)
    journal.close()
    return journal.path


def test_a_journal_cut_at_any_byte_keeps_every_whole_record(path):
    whole = path.read_bytes()
    ends = [whole.index(payload) + len(payload) for payload in PAYLOADS]

    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        assert read(path) == PAYLOADS[: sum(end <= size for end in ends)]


def test_damage_to_any_byte_is_refused_and_nothing_is_overwritten(path):
    whole = path.read_bytes()

    for offset in range(len(whole)):
        damaged = whole[:offset] + bytes([whole[offset] ^ 0x40]) + whole[offset + 1 :]
        path.write_bytes(damaged)
        with pytest.raises(JournalError, match=r"day\.journal: "):
            read(path)
        assert path.read_bytes() == damaged


def test_a_later_format_asks_for_an_upgrade(path):
    path.write_bytes(b"psxsim journal 99\n")

    with pytest.raises(JournalError, match=r"format 99.*upgrade"):
        read(path)
