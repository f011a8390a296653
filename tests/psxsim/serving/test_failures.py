"""A full disk, a failed core, a journal from other rules, and limits that keep a venue standing."""

import os
import resource
import signal

import pytest
from structlog.testing import capture_logs

from exchange.journal.file import Journal, JournalError
from psxsim.api import ApiError
from psxsim.storage import snapshots
from psxsim.storage.data_folder import journals_in
from tests.support.venue import psxsim, running, spawned

VENUE = """
clock = {mode = "manual"}
symbol = [{name = "ZVZZT"}, {name = "ZWZZT"}]
port = [
    {name = "OUCH", protocol = "ouch42", mpid = "ALFA"},
    {name = "COD", protocol = "ouch42", mpid = "ALFA", cancel_on_disconnect = true},
    {name = "SECRET", protocol = "ouch42", mpid = "ALFA", password = "right"},
    {name = "FIX", protocol = "fix42", mpid = "BRVO"},
    {name = "ITCH", protocol = "itch"},
]
"""


async def live(venue):
    return [order["client_id"] for order in (await venue.get("/v1/orders"))["orders"]]


async def logged(venue, words):
    """Wait until the log of a spawned venue has these words. The API's answers pace the wait."""
    while words not in venue.log.read_text():
        await venue.get("/healthz")


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="it needs Linux's prlimit")
async def test_a_full_disk_stops_order_entry_until_there_is_room(tmp_path):
    async with spawned(VENUE, tmp_path, "--data", tmp_path / "data") as venue:
        size = journals_in(tmp_path / "data")[0].stat().st_size
        resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (size + 20_000, -1))
        accepted = []
        async with venue.ouch("OUCH") as ouch:
            with pytest.raises(ConnectionError):  # noqa: PT012
                while True:
                    ouch.enter(f"T{len(accepted)}", "B", 100, "ZVZZT", "10.00")
                    accepted.append((await ouch.receive()).token)
        for path in ("/readyz", "/v1/books/ZVZZT"):
            with pytest.raises(ApiError, match=r"\.journal: cannot write at offset") as refusal:
                await venue.get(path)
            assert refusal.value.status == 503

        resource.prlimit(venue.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
        await logged(venue, "can be written again")

        assert await venue.get("/readyz") == {"status": "ok"}
        assert await live(venue) == accepted
        assert len(accepted) > 20
        async with venue.ouch("OUCH") as ouch:
            ouch.enter(f"T{len(accepted)}", "B", 100, "ZVZZT", "10.00")
            assert (await ouch.receive()).type == "A"


async def test_a_failed_core_halts_its_symbol_alone_and_a_restart_goes_on(tmp_path):
    with capture_logs() as log:
        async with running(VENUE, tmp_path / "data") as venue:
            async with venue.ouch("OUCH") as ouch, venue.fix("FIX") as fix:
                for token, symbol in [("A", "ZVZZT"), ("B", "ZVZZT"), ("OTHER", "ZWZZT")]:
                    ouch.enter(token, "B", 100, symbol, "10.00")
                await venue.drain(ouch, "OUCH", 3)
                turns = venue.service.days.turns
                book = turns.context.sequencer._venue.cores["ZVZZT"].state.book
                book.find(2).entries[0].ranked += 100  # A level that does not exist.

                fix.enter("S", "2", 300, "ZVZZT", "10.00")
                reports = await fix.sync()
                messages = await venue.drain(ouch, "OUCH")
                while not any(line["log_level"] == "error" for line in log):
                    await turns.next_turn()
                for path in (tmp_path / "data").iterdir():  # As a kill would leave them.
                    (tmp_path / path.name).write_bytes(path.read_bytes())

    assert [(r[39], r[14], r[151]) for r in reports] == [
        ("0", "0", "300"),
        ("1", "100", "200"),
        ("4", "100", "0"),
    ]
    assert [(m.type, m.token) for m in messages] == [("E", "A"), ("C", "B")]
    assert "The core of ZVZZT failed" in str(log)
    async with running(VENUE, tmp_path) as venue, venue.itch("ITCH") as itch:
        public = await venue.drain(itch, "ITCH")
        assert (public[-1].state, public[-1].reason) == ("H", "O1")
        assert [m.order_ref for m in public if m.type in "ED"] == [1, 2]
        assert await live(venue) == ["OTHER"]
        await venue.post("/v1/resumptions", {"symbol": "ZVZZT"})
        order = {"symbol": "ZVZZT", "side": "buy", "shares": 100, "price": 10}
        assert (await venue.post("/v1/orders", order))["open_shares"] == 100


async def day_under_other_rules(folder):
    """Its second order was accepted at 10.00, which these rules would not do for its 10.01."""
    async with running(VENUE, folder) as venue, venue.ouch("OUCH") as ouch:
        for token, side in [("A", "B"), ("B", "B"), ("C", "S")]:
            ouch.enter(token, side, 100, "ZVZZT", "10.00")
            await ouch.receive()
    (path,) = journals_in(folder)
    payloads = list(Journal(path, writable=False).records())
    path.unlink()
    journal, order = Journal(path), b"OB".ljust(15) + b"B\0\0\0\x64ZVZZT   \0\x01\x86\xa0"
    for payload in payloads:
        journal.append(payload.replace(order, order[:-2] + b"\x87\x04"))
    return path


async def test_after_a_clean_stop_other_rules_open_the_day_as_it_was(tmp_path):
    await day_under_other_rules(tmp_path)

    async with running(VENUE, tmp_path) as venue:
        assert (await venue.get("/v1/books/ZVZZT"))["bids"][0]["price"] == "10.00"


@pytest.mark.parametrize(
    ("setting", "flag"), [("", True), ("storage = {new_day_if_replay_differs = true}\n", False)]
)
async def test_after_a_crash_other_rules_are_refused_until_a_new_day(tmp_path, setting, flag):
    path = await day_under_other_rules(tmp_path)
    snapshots.path_of(path).unlink()
    history = path.read_bytes()

    with pytest.raises(JournalError, match=r"offset \d+, message 3 of OUCH was sent as.*--new-day"):
        async with running(VENUE, tmp_path):
            pass
    assert (await psxsim("replay", path)).status == 1
    async with running(setting + VENUE, tmp_path, new_day=flag) as venue:
        await venue.advance(10 * 3600)
        async with venue.ouch("OUCH") as ouch:
            ouch.enter("A", "B", 100, "ZVZZT", "10.00")
            ouch.enter("B", "S", 100, "ZVZZT", "10.00")
            answers = await venue.drain(ouch, "OUCH", 2)

    assert (answers[0].order_ref, answers[-1].match) == (4, 2)
    assert path.read_bytes() == history


async def test_a_crash_counts_as_a_disconnect(tmp_path):
    data = ("--data", tmp_path / "data")
    async with spawned(VENUE, tmp_path, *data) as venue:
        for name in ("COD", "OUCH"):
            ouch = await venue.ouch(name)
            ouch.enter(name, "B", 100, "ZVZZT", "10.00")
            await ouch.receive()
        venue.process.send_signal(signal.SIGKILL)
        await venue.process.wait()

    async with spawned(VENUE, tmp_path, *data) as venue:
        assert await live(venue) == ["OUCH"]


async def test_with_sync_every_record_reaches_the_disk_before_its_answer(tmp_path, monkeypatch):
    synced = []
    monkeypatch.delattr("fcntl.F_FULLFSYNC", raising=False)  # macOS would use it instead.
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_size))
    async with running("storage = {sync = true}" + VENUE, tmp_path) as venue:
        async with venue.ouch("OUCH") as ouch:
            ouch.enter("A", "B", 100, "ZVZZT", "10.00")
            await ouch.receive()
            assert synced[-1] == journals_in(tmp_path)[0].stat().st_size


@pytest.mark.parametrize(
    ("storage", "kept"), [("", [1, 2, 3]), ("keep_days = 5", [2, 3]), ("keep_megabytes = 0", [3])]
)
async def test_old_days_go_only_when_told_to(tmp_path, storage, kept):
    async with running(VENUE, tmp_path) as venue:
        for _ in range(2):
            await venue.post("/v1/reset")
    os.utime(journals_in(tmp_path)[0], (0, 0))

    async with running(f"storage = {{{storage}}}" + VENUE, tmp_path) as venue:
        await venue.service.days.turns.next_turn()

    assert [int(path.name[:6]) for path in journals_in(tmp_path)] == kept


async def test_a_port_at_its_limit_of_open_orders_is_refused_until_one_ends():
    async with running("venue = {max_open_orders = 2}" + VENUE) as venue:
        async with venue.ouch("OUCH") as ouch, venue.fix("FIX") as fix:
            for token in "ABC":
                ouch.enter(token, "B", 100, "ZVZZT", "10.00")
            ouch.replace("A", "A2", 100, "10.01")
            answers = await venue.drain(ouch, "OUCH", 4)
            fix.enter("S", "2", 100, "ZVZZT", "10.00")
            await fix.sync()
            for token in "DE":
                ouch.enter(token, "B", 100, "ZVZZT", "10.00")
            answers += await venue.drain(ouch, "OUCH", 6)

    assert "".join(answer.type for answer in answers) == "AAJUEAJ"


async def test_guessing_a_password_locks_that_port_alone():
    async with running(VENUE) as venue:

        async def guess(count):
            for _ in range(count):
                with pytest.raises(ConnectionError):
                    await venue.ouch("SECRET", "wrong")

        await guess(59)
        await (await venue.ouch("SECRET", "right")).close()
        await guess(60)
        with pytest.raises(ConnectionError, match="code 'A'"):
            await venue.ouch("SECRET", "right")
        await (await venue.ouch("OUCH")).close()


async def test_a_password_on_an_order_is_not_journaled(tmp_path):
    async with running(VENUE, tmp_path) as venue, venue.fix("FIX") as fix:
        fix.enter("A", "1", 100, "ZVZZT", "10.00", fields={554: "hunter2"})
        assert (await fix.receive())[39] == "0"

    assert b"hunter2" not in journals_in(tmp_path)[0].read_bytes()
    assert (await psxsim("replay", tmp_path)).status == 0


async def test_replay_stops_at_a_time_or_a_count_and_shows_the_book(tmp_path):
    async with running(VENUE, tmp_path) as venue, venue.ouch("OUCH") as ouch:
        ouch.enter("MINUTE", "B", 100, "ZVZZT", "10.00", tif=60)
        await ouch.receive()
        await venue.advance(3600)

    whole = await psxsim("replay", tmp_path, "--book", "zvzzt")
    count = int(whole.out.split()[1])

    assert "11:00:00.000000: the whole journal gives the bytes" in whole.out
    assert "The book is empty" in whole.out
    assert "MINUTE" in (await psxsim("replay", tmp_path, "--until", "10:00:59.9")).out
    assert "MINUTE" not in (await psxsim("replay", tmp_path, "--until", "10:01")).out
    assert "MINUTE" in (await psxsim("replay", tmp_path, "--inputs", count - 1)).out


async def test_check_says_what_serve_would_do_and_changes_nothing(tmp_path):
    config, data = tmp_path / "venue.toml", tmp_path / "data"
    async with running(VENUE, data):
        pass
    (journal,) = journals_in(data)
    stored = journal.read_bytes()

    async def check(toml, content):
        config.write_text(toml)
        journal.write_bytes(content)
        result = await psxsim("check", "--config", config, "--data", data)
        assert journal.read_bytes() == content
        return result.status, result.out + result.err

    status, text = await check(VENUE, stored + b"torn")
    assert (status, "cut short" in text, "would resume" in text) == (0, True, True)
    status, text = await check(VENUE, stored[:50] + b"?" + stored[51:])
    assert (status, f"{journal}: the record at offset 17 is damaged" in text) == (2, True)
    status, text = await check(VENUE.replace("manual", "wall"), stored)
    assert (status, f"{config}: clock.mode" in text) == (2, True)
