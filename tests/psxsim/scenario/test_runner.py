"""A wrong scenario must fail, and a venue that others use must be left as it was."""

import pytest
import pytest_asyncio

from psxsim.dialects.common.registry import DIALECTS
from psxsim.scenario import files, runner
from psxsim.scenario.playing import venues
from psxsim.scenario.playing.public_book import PublicBook
from psxsim.scenario.runner import Verdict
from tests.support.venue import running

pytestmark = pytest.mark.asyncio(loop_scope="module")

SELL = "S: sell 300 at 10.00\n"
BUY = SELL + "B: buy 100 at 10.00"
SLID = "quote 9.90 x 10.00\nB: buy 100 at 10.05"
# text: a line of the difference
WRONG = {
    BUY: "expected  nothing for S",
    BUY + " -> B fills 100": "     got  S fills 100 at 10.00 by 3307(a)(2)",
    BUY + " -> B fills 100; S fills 200": "expected  S fills 200",
    BUY + " -> B fills 100; S fills 50; S fills 50": "expected  S fills 50",
    BUY + " -> B fills 100; S fills 100 at 10.01": "expected  S fills 100 at 10.01",
    BUY + " -> B fills 100; S fills 100 on XNAS": "expected  S fills 100 on XNAS",
    BUY + " -> B fills 100; S fills 100 by 3307(a)": "expected  S fills 100 by 3307(a)",
    SELL + "B: buy 400 at 10.00 ioc -> S fills 300; B fills 300": "expected  B fills 300",
    SELL + "B: buy 400 at 10.00 ioc -> S fills 300; B is cancelled; B fills 300": (
        "     got  B is cancelled 100 by 3301B"
    ),
    "B: buy 100 at 10 ioc -> B is cancelled 99": "expected  B is cancelled 99",
    "B: buy 100 at 10 -> B is cancelled": "     got  nothing",
    "B: buy 100 at 10.001": "     got  B is rejected by Regulation NMS 612",
    SLID: "expected  nothing for B",
    SLID + " -> B ranks 10.00": "     got  B ranks 10.00 shows 9.99 by 3301A(b)(1)",
    SLID + " -> B ranks 10.00 hidden": "expected  B ranks 10.00 hidden",
    SELL + "cancel S\ncancel S": "expected  nothing for S",
    SELL + "T: sell 100 at 10.00\noffers T, S": "expected  T, S",
    SELL + "offers S 200": "     got  S 300 at 10.00 shows 10.00",
    SELL + "offers none": "expected  none",
    SELL + "nbbo none x 10.01": "     got  none x 300 at 10.00",
    "status halted": "     got  trading",
    "operator resumes": "     got  refused",
    "wait until 9:00": "it is 10:00:00, and the clock goes only forward, within the day",
}
RIGHT = BUY + " -> S fills 100; B fills 100"


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def own():
    async with venues.opened(None) as venue:
        yield venue


@pytest.fixture
def play(tmp_path):
    async def play(text, venue, protocol="ouch42", mirrored=False):
        (tmp_path / "mine.scenario").write_text(text)
        [scenario] = files.load([tmp_path])
        return await runner.play(runner.Run(scenario, protocol, mirrored), venue)

    return play


@pytest.mark.parametrize("protocol", ["ouch42", "fix44"])
@pytest.mark.parametrize("text", WRONG)
async def test_a_wrong_or_incomplete_expectation_fails_its_step(text, protocol, own, play):
    result = await play(text, own, protocol)

    assert result.verdict is Verdict.FAILED
    assert f"mine.scenario:{len(text.splitlines())}: " in result.place
    assert WRONG[text] in result.difference


async def test_a_failure_in_the_mirror_shows_what_was_really_sent(own, play):
    result = await play(SLID, own, mirrored=True)

    assert result.place.endswith(":2: B: sell 100 at 9.95")
    assert "     got  B ranks 10.00 shows 10.01 by 3301A(b)(1)" in result.difference


async def test_a_message_missing_from_itch_fails_the_scenario(own, play, monkeypatch):
    apply = PublicBook.apply
    monkeypatch.setattr(PublicBook, "apply", lambda book, m: m.type == "E" or apply(book, m))

    result = await play(RIGHT, own)

    assert result.difference == ["the venue shows: S 200 at 10.00", "ITCH shows: S 300 at 10.00"]


async def test_what_a_protocol_cannot_express_is_not_applicable(own, play):
    result = await play("A: buy 500 at 10.00 showing 100", own)

    assert (result.verdict, result.place) == (Verdict.INAPPLICABLE, "ouch42 has no reserve")


SHARED = """
venue.comp_id = "THEIRS"
clock = { mode = "manual", start = 2016-12-12T%s }
symbol = [{ name = "ZVZZT" }]
port = [{ name = "USER", protocol = "ouch42", mpid = "ALFA" }]
"""


async def test_a_running_venue_keeps_its_users_orders_sessions_and_clock(play):
    async with running(SHARED % "11:00:00") as venue, venue.ouch("USER") as user:
        user.enter("MINE", "B", 100, "ZVZZT", "10.00")
        await user.receive()

        async with venues.opened(venue.url) as theirs:
            played = [await play(RIGHT, theirs, protocol) for protocol in DIALECTS]
            skipped = [await play(text, theirs) for text in ("wait 1 minute", "breaker 1")]

        assert {result.verdict for result in played} == {Verdict.PASSED}
        assert {result.verdict for result in skipped} == {Verdict.SKIPPED}
        assert "moves the manual clock" in skipped[0].place
        assert [order["client_id"] for order in (await venue.get("/v1/orders"))["orders"]] == [
            "MINE"
        ]
        assert (await venue.get("/v1/clock"))["time"].startswith("2016-12-12T11:00:00")
        user.cancel("MINE")
        assert (await user.receive()).type == "C"


async def test_a_running_venue_outside_market_hours_says_so(play):
    async with running(SHARED % "08:30:00") as venue, venues.opened(venue.url) as theirs:
        result = await play(RIGHT, theirs)

    assert result.verdict is Verdict.SKIPPED
    assert "market hours" in result.place
