"""The faults that change what the venue does, and the API that sets any fault."""

import pytest

from psxsim.api import ApiError
from tests.support.sockets.wire import MANUAL, ZVZZT, cancel, enter, pick, port, replace, wired
from tests.support.venue import psxsim, running

VENUE = MANUAL + ZVZZT + port("OUCH", "ALFA") + port("OTHER", "BRVO")
VENUE += port("FIX", "CHRL", protocol="fix42") + port("ITCH", "", protocol="itch")


async def fault(venue, type, port="OUCH", **keys):
    return await venue.post("/v1/faults", {"port": port, "type": type, **keys})


async def listed(venue):
    return [(each["port"], each["type"]) for each in (await venue.get("/v1/faults"))["faults"]]


async def test_a_forced_reject_strikes_its_count_and_explains_itself():
    async with wired(VENUE) as wires:
        await fault(wires.venue, "reject", count=2)
        client, other = await wires.log_in("OUCH"), await wires.log_in("OTHER")

        assert pick(await other.ask(enter("X")), "token") == [("A", "X")]
        answers = await client.ask(enter("A"), enter("B"), enter("C"))

        assert pick(answers, "token reason") == [("J", "A", "O"), ("J", "B", "O"), ("A", "C")]
        (event,) = (await wires.venue.get("/v1/orders/2"))["events"]
        assert event["why"] == "Rejected: a reject fault was set on its port. Fault on demand."


@pytest.mark.parametrize(
    ("shares", "message", "answers"),
    [
        (None, cancel("A"), [("E", "A", 300)]),
        (100, cancel("A"), [("E", "A", 100), ("C", "A", 200)]),
        (900, replace("A", "B", 500), [("E", "A", 300)]),
        (100, replace("A", "B", 500), [("E", "A", 100), ("U", "B", 500 - 100)]),
    ],
)
async def test_a_fill_gets_in_just_ahead(shares, message, answers):
    async with wired(VENUE) as wires:
        client, other = await wires.log_in("OUCH"), await wires.log_in("OTHER")
        await other.ask(enter("AHEAD"))
        (accepted,) = await client.ask(enter("A", shares=300))
        itch = await wires.log_in("ITCH", "itch")
        await fault(wires.venue, "fill_before_cancel", shares=shares)

        assert pick(await client.ask(message), "token shares") == answers

        assert pick(await itch.ask(), "ref shares")[0] == ("E", accepted["ref"], answers[0][2])
        assert await other.ask() == []
        events = (await wires.venue.get(f"/v1/orders/{accepted['ref']}"))["events"]
        assert "a fill_before_cancel fault" in events[1]["why"]


async def test_a_fix_cancel_that_loses_the_race_is_too_late():
    async with running(VENUE) as venue, venue.fix("FIX") as client:
        await fault(venue, "fill_before_cancel", "FIX")
        client.enter("A", "2", 500, "ZVZZT", "10.00", fields={111: 200})
        client.cancel("A", "B", "2", 500, "ZVZZT")

        _, shown, reserve, refusal = await client.sync()

        assert [shown[32], reserve[32], reserve[39]] == ["200", "300", "2"]
        assert (refusal.type, refusal[102], refusal[39]) == ("9", "0", "2")


async def test_nothing_trades_in_a_halt_and_the_fault_waits():
    async with wired(VENUE) as wires:
        client = await wires.log_in("OUCH")
        await client.ask(enter("A"))
        await fault(wires.venue, "fill_before_cancel")
        await wires.venue.post("/v1/halts", {"symbol": "ZVZZT"})

        assert pick(await client.ask(cancel("A")), "shares") == [("C", 100)]
        assert await listed(wires.venue) == [("OUCH", "fill_before_cancel")]


async def _answers(folder, restarts, keeps_snapshots):
    types = []
    for run in range(restarts + 1):
        async with wired(VENUE, folder) as wires:
            if not run:
                await fault(wires.venue, "reject", count=0, probability=0.5, seed=9)
            client, size = await wires.log_in("OUCH"), 40 // (restarts + 1)
            types += pick(await client.ask(*(enter(f"{run}-{i}") for i in range(size))), "")
        snapshots = list(folder.rglob("*.snapshot*"))
        assert snapshots
        for path in () if keeps_snapshots else snapshots:
            path.unlink()
    return types


@pytest.mark.parametrize("keeps_snapshots", [True, False])
async def test_a_seeded_fault_goes_on_after_a_restart(tmp_path, keeps_snapshots):
    unbroken = await _answers(tmp_path / "a", 0, True)

    assert await _answers(tmp_path / "b", 1, keeps_snapshots) == unbroken
    assert set(unbroken[20:]) == {("A",), ("J",)}


@pytest.mark.parametrize(
    ("reset", "left"),
    [
        ({}, []),
        ({"keep_sessions": True}, []),
        ({"keep_sessions": True, "mpid": "ALFA"}, [("FIX", "gap")]),
    ],
)
async def test_a_reset_clears_faults(reset, left):
    async with wired(VENUE) as wires:
        for type, name in (("reject", "OUCH"), ("split", "OUCH"), ("gap", "FIX")):
            await fault(wires.venue, type, name)

        await wires.venue.post("/v1/reset", reset)

        assert await listed(wires.venue) == left
        assert pick(await (await wires.log_in("OUCH")).ask(enter("A")), "") == [("A",)]
        assert wires.venue.service.days.context.sequencer.faults is None


async def test_under_accept_any_a_fault_awaits_a_port_that_is_still_to_come():
    async with wired("venue = {accept_any = true}\n" + MANUAL) as wires:
        await fault(wires.venue, "reject", "NEW")
        await fault(wires.venue, "garble", "NEW")  # Which means nothing to OUCH.

        assert pick(await (await wires.log_in("NEW")).ask(enter("A")), "") == [("J",)]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ({"port": "OUCH", "type": "latncy"}, 400, "did you mean 'latency'"),
        (
            {"port": "OUCH", "type": "latency", "ms": 10_001},
            400,
            "ms: must be a whole number from 0 to 10,000, not 10001",
        ),
        ({"port": "OUCH", "type": "reject", "ms": 1}, 400, "unknown key 'ms'"),
        ({"port": "OUCHH", "type": "split"}, 404, "did you mean 'OUCH'"),
        ({"port": "OUCH", "type": "gap"}, 409, "speaks ouch42"),
        ({"port": "ITCH", "type": "reject"}, 409, "speaks itch"),
        ({"type": "lose_datagrams"}, 409, "add [mold]"),
    ],
)
async def test_a_fault_that_cannot_be_is_refused(body, status, words):
    async with running(VENUE) as venue:
        with pytest.raises(ApiError) as caught:
            await venue.post("/v1/faults", body)

        assert caught.value.status == status
        assert words in str(caught.value)


async def test_the_command_sets_lists_and_clears():
    async with running(VENUE) as venue:
        await fault(venue, "reject")

        done = await psxsim("fault", "FIX", "duplicate", "poss_dup=false", "--url", venue.url)
        assert done.out.splitlines()[1].split()[:4] == ["FIX", "duplicate", "1", "0"]
        assert "poss_dup=False" in done.out

        await psxsim("fault", "OUCH", "--clear", "--url", venue.url)
        assert await listed(venue) == [("FIX", "duplicate")]
