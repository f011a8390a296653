"""A handler with one bug fails a mandatory case, which names that bug and no other."""

import pytest
import pytest_asyncio

from tests.support.certifying_feeds import examine, failures, one_venue
from tests.support.feed_handler import FeedHandler

pytestmark = [
    pytest.mark.asyncio(loop_scope="module"),
    pytest.mark.xdist_group("planted-feed-bugs"),
]

# The handler shares our event loop, so it has had its turns however loaded the machine is.
TIMEOUT_SECONDS = 0.06

BUGS = {
    # bug: (the case that it fails, words of the failure)
    "skips-F": ("adds", "cause: it ignores Add Order Attributed"),
    "skips-H": ("adds", "cause: it ignores Trading Action"),
    "cancel-is-remainder": ("partial-cancels", "cause: it reads Order Cancel's shares as those"),
    "replace-keeps-reference": ("replaces", "cause: it keeps a replaced order under its old"),
    "replace-keeps-place": ("replaces", "cause: it lets a replaced order keep its place"),
    "keeps-empty-orders": ("executions", "cause: it keeps an order that has no shares left"),
    "executes-the-oldest": ("pro-rata", "cause: it executes the oldest order"),
    "prints-at-order-price": ("executions-with-price", "cause: it prints an execution with a"),
    "counts-unprintable": ("unprintable-executions", "cause: it counts an execution that is not"),
    "adds-hidden-trades": ("hidden-trades", "cause: it adds a hidden trade"),
    "skips-B": ("broken-trades", "cause: it ignores Broken Trade"),
    "quoting-is-trading": ("halts", "cause: it takes the quotation-only state for trading"),
    "any-market-halts": ("operational-halts", "cause: it takes another market's"),
    "trades-by-default": ("no-trading-action", "cause: it takes a symbol with no Trading Action"),
    "stops-at-unknown": ("unknown-messages", "cause: it does not pass over a message"),
    "references-in-32-bits": ("large-references", "cause: it does not keep all 64 bits"),
    "references-in-doubles": ("large-references", "cause: it does not keep all 64 bits"),
    "prices-in-cents": ("extreme-prices", "cause: it loses digits"),
    "keeps-locates": ("next-day", "cause: it carries something over from the day before"),
    "no-heartbeats": ("soup-heartbeat", "sent no heartbeat"),
    "loses-half-a-length": ("split-reads", "cause: it mishandles a packet that comes in more"),
    "asks-for-the-last-again": ("soup-reconnect", "cause: after a lost connection"),
    "blank-session": ("soup-reconnect", "left the session blank"),
    "keeps-half-a-packet": ("soup-cut-packet", "cause: it keeps half a packet"),
    "counts-heartbeats": ("soup-sequence", "would miss message"),
    "applies-duplicates": ("mold-duplicates", "cause: it does not drop a datagram"),
    "applies-overlaps": ("mold-overlaps", "cause: it mishandles a datagram that is partly old"),
    "skips-gaps": ("mold-gap", "cause: it does not recover a lost datagram"),
    "requests-without-session": ("mold-gap", "ignored, since it names session ''"),
    "asks-once": ("mold-lost-retransmission", "cause: it does not ask again"),
    "ignores-heartbeats": ("mold-tail-gap", "cause: it does not look for a gap in a heartbeat"),
    "stops-at-end-of-session": ("mold-end-of-session", "cause: it stops at End of Session"),
    "snapshot-less-one": ("glimpse-join", "cause: it misreads the snapshot, or does not go on"),
    "snapshot-plus-one": ("glimpse-changes", "though End of Snapshot said"),
    "new-messages-after-snapshot": ("glimpse-changes", "cause: it misses what happens while"),
}


@pytest_asyncio.fixture(scope="module", loop_scope="module", autouse=True)
async def venue():
    async with one_venue():
        yield


@pytest.mark.parametrize("bug", BUGS)
async def test_a_bug_fails_a_mandatory_case_that_names_it(bug):
    name, words = BUGS[bug]

    results = await examine(FeedHandler(bug), name, timeout_seconds=TIMEOUT_SECONDS)

    assert results[name].mandatory
    assert words in failures(results)[name]


@pytest.mark.parametrize(
    ("bug", "name", "cause"),
    [
        ("skips-X", "large-references", "it ignores Order Cancel (X)."),
        ("skips-X", "mold-gap", ""),
        ("keeps-empty-orders", "mold-long-gap", ""),
        ("applies-duplicates", "mold-reordering", ""),
        ("skips-gaps", "mold-lost-retransmission", ""),
    ],
)
async def test_a_case_does_not_give_its_own_cause_to_another_bug(bug, name, cause):
    results = await examine(FeedHandler(bug), name, timeout_seconds=TIMEOUT_SECONDS)

    assert failures(results)[name].partition(" Likely cause: ")[2] == cause


async def test_random_trading_finds_a_bug_at_the_same_step_for_the_same_seed():
    choices = {"timeout_seconds": TIMEOUT_SECONDS, "explore_steps": 75, "seed": 3}

    first, second = [
        (await examine(FeedHandler("skips-U"), "explore", **choices))["explore"].failure
        for _ in range(2)
    ]

    assert first.step.startswith("random steps")
    assert first == second


async def test_longer_messages_are_played_but_not_required():
    handler = FeedHandler("exact-lengths")

    results = await examine(handler, "longer-messages", timeout_seconds=TIMEOUT_SECONDS)

    assert not results["longer-messages"].mandatory
    assert "exactly the length" in failures(results)["longer-messages"]
