"""Risk controls and kill switches, with the reject letters of PSX's OUCH and FIX."""

import pytest

from tests.support.venue import running

VENUE = """
clock = {mode = "manual"}
symbol = [{name = "ZVZZT", prior_close = 20}, {name = "ZWZZT"}]
port = [
    {name = "OUCH", protocol = "ouch42", mpid = "ALFA", %s},
    {name = "FIX", protocol = "fix42", mpid = "ALFA", %s},
    {name = "OTHER", protocol = "fix42", mpid = "BRVO"},
]
"""
PLAIN = VENUE % (("firms = []",) * 2)

# setting: (the last order allowed, the first refused, OUCH letter, FIX letter). Away: 9.00 x 10.00.
LIMITS = {
    "max_shares = 500": (("B", 500, "ZVZZT", "9.00"), ("B", 501, "ZVZZT", "9.00"), "m", "p"),
    "max_notional = 900": (("B", 100, "ZVZZT", "9.00"), ("B", 100, "ZVZZT", "9.01"), "n", "n"),
    "fat_finger_percent = 2.5": (("B", 1, "ZVZZT", "10.25"), ("B", 1, "ZVZZT", "10.26"), "X", "e"),
    "fat_finger_percent = 10": (("S", 1, "ZVZZT", "8.10"), ("S", 1, "ZVZZT", "8.09"), "X", "e"),
    "restricted_symbols = ['zwzzt']": (("B", 1, "ZVZZT", "9"), ("B", 1, "ZWZZT", "9"), "c", "a"),
}


def on_fix(side, *rest):
    return ("1" if side == "B" else "2", *rest)


@pytest.mark.parametrize("setting", LIMITS)
async def test_a_limit_allows_its_boundary_and_rejects_beyond(setting):
    allowed, refused, ouch_letter, fix_letter = LIMITS[setting]
    async with running(VENUE % (setting, setting)) as venue:
        await venue.feed("quote", bid="9.00", ask="10.00")
        async with venue.ouch("OUCH") as ouch, venue.fix("FIX") as fix:
            ouch.enter("OK", *allowed)
            ouch.enter("NO", *refused)
            accepted, rejected = await venue.drain(ouch, "OUCH", 2)
            fix.enter("OK", *on_fix(*allowed))
            fix.enter("NO", *on_fix(*refused))
            reports = await fix.sync()
        why = (await venue.get("/v1/orders/2"))["events"][0]["why"]

    assert (accepted.type, rejected.reason) == ("A", ouch_letter)
    assert (reports[0][39], reports[-1][39], reports[-1][58]) == ("0", "8", fix_letter)
    assert setting.split()[0] in why


async def test_a_limit_holds_for_changes_too_and_a_market_order_is_valued_at_the_close():
    async with running(VENUE % ("max_shares = 500", "max_notional = 2000")) as venue:
        async with venue.ouch("OUCH") as ouch, venue.fix("FIX") as fix:
            ouch.enter("A", "B", 500, "ZVZZT", "9.00")
            ouch.modify("A", "B", 501)
            ouch.replace("A", "B", 501, "9.00")
            answers = await venue.drain(ouch, "OUCH", 3)
            fix.enter("M", "1", 101, "ZVZZT", None)
            fix.enter("A", "1", 100, "ZVZZT", "20.00")
            fix.replace("A", "B", "1", 100, "ZVZZT", "20.01")
            reports = await fix.sync()

    assert [answer.type for answer in answers] == ["A", "C"]
    assert [(r.type, r.get(58)) for r in reports] == [("8", "n"), ("8", None), ("9", "n")]


async def test_the_rate_is_counted_over_any_real_second_and_never_stops_a_cancel(tmp_path):
    now_ms = 0
    toml = VENUE % ("max_orders_per_second = 2", "firms = []")
    async with running(toml, tmp_path, real_ns=lambda: now_ms * 10**6) as venue:
        async with venue.ouch("OUCH") as ouch:
            answers = []
            for now_ms in (0, 900, 999, 1000, 1899):
                ouch.enter(f"T{now_ms}", "B", 100, "ZVZZT", "9.00")
                answers.append((await ouch.receive()).type)
            ouch.cancel("T0")
            answers.append((await ouch.receive()).type)

    assert answers == ["A", "A", "J", "A", "J", "C"]


@pytest.mark.parametrize(
    ("scope", "fix_is_hit"), [({"mpid": "alfa"}, True), ({"port": "OUCH"}, False)]
)
async def test_a_kill_switch_cancels_and_rejects_until_it_is_off(scope, fix_is_hit):
    async with running(PLAIN) as venue, venue.ouch("OUCH") as ouch, venue.fix("FIX") as fix:
        ouch.enter("A", "B", 100, "ZVZZT", "9.00")
        fix.enter("A", "1", 100, "ZVZZT", "9.00")
        await ouch.receive(), await fix.sync()

        assert await venue.post("/v1/kill-switches", scope) == {"canceled": 1 + fix_is_hit}
        ouch.enter("B", "B", 100, "ZVZZT", "9.00")
        fix.enter("B", "1", 100, "ZVZZT", "9.00")
        assert [(m.type, m.reason) for m in await venue.drain(ouch, "OUCH", 2)] == [
            ("C", "S"),
            ("J", "a"),
        ]
        reports = [(report[39], report.get(58)) for report in await fix.sync()]
        assert reports == ([("4", "S"), ("8", "L")] if fix_is_hit else [("0", None)])

        await venue.post("/v1/kill-switches", scope | {"on": False})
        ouch.enter("C", "B", 100, "ZVZZT", "9.00")
        assert (await ouch.receive()).type == "A"


async def test_a_kill_switch_outlasts_the_day_but_not_a_reset():
    async with running(PLAIN) as venue:
        await venue.post("/v1/kill-switches", {"mpid": "ALFA"})
        await venue.post("/v1/end-of-day")
        assert len((await venue.get("/v1/kill-switches"))["kill_switches"]) == 1
        await venue.post("/v1/reset")
        assert await venue.get("/v1/kill-switches") == {"kill_switches": []}


PURGES = [({}, "ABC"), ({55: "ZWZZT"}, "B"), ({54: "2"}, "C"), ({20107: "7"}, "A")]


@pytest.mark.parametrize(("filters", "canceled"), PURGES)
async def test_a_purge_cancels_the_firms_orders_that_fit(filters, canceled):
    async with running(PLAIN) as venue, venue.fix("FIX") as fix, venue.fix("OTHER") as other:
        other.enter("A", "1", 100, "ZVZZT", "9.00")
        fix.enter("A", "1", 100, "ZVZZT", "9.00", fields={20107: 7})
        fix.enter("B", "1", 100, "ZWZZT", "9.00")
        fix.enter("C", "5", 100, "ZVZZT", "9.50")
        await other.sync(), await fix.sync()
        request = {1: "ACCOUNT", 11: "P", 109: "ALFA", 22202: "1"} | filters

        fix.send("PQ", request)
        response, *reports = await fix.sync()

        assert await other.sync() == []
    assert dict(response).items() >= (request | {35: "PR", 22203: "1"}).items()
    assert sorted((report[11], report[39]) for report in reports) == [(id, "4") for id in canceled]


async def test_a_firm_can_disable_and_enable_itself_but_no_other_and_not_against_the_operator():
    async with running(PLAIN) as venue, venue.fix("FIX") as fix:

        async def purge_then_order(mpid, action, id):
            fix.send("PQ", {11: "P", 109: mpid, 22202: action})
            fix.enter(id, "1", 100, "ZVZZT", "9.00")
            response, report = await fix.sync()
            return response[22203], report[39]

        assert await purge_then_order("ALFA", 2, "A") == ("2", "8")
        assert await purge_then_order("ALFA", 3, "B") == ("3", "0")
        assert await purge_then_order("BRVO", 2, "C") == ("0", "0")
        await venue.post("/v1/kill-switches", {"mpid": "ALFA"})
        await fix.sync()
        assert (await purge_then_order("ALFA", 3, "D"))[1] == "8"
