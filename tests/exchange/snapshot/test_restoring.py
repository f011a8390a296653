"""The state of the new rules lasts through a snapshot, taken before every command.

The reference model is never stopped, so it has the right values where an example gives none.
"""

from contextlib import closing
from functools import partial

import pytest

from exchange.journal.file import Journal
from psxsim import installation
from tests.exchange.snapshot.restored import RestoredExchange
from tests.reference.agreement import check, play
from tests.reference.edition_examples import EACH, destination, example, returned, sent, waits
from tests.reference.examples import buy, cancel, cancelled, hidden, repriced, sell, shown, trade
from tests.reference.national_examples import advance, away, parked, routed, slid, status
from tests.reference.routing import BX, NASDAQ
from tests.reference.rules import RULES_2026
from tests.reference.streams import Setup, generate_extended

pytestmark = pytest.mark.skipif(
    installation.form() == "compiled",
    reason="a test cannot subclass a compiled Source; the pure run covers this",
)

SLOW = RULES_2026._replace(delay_seconds=1)
FEW_UPDATES = RULES_2026._replace(max_peg_updates=2)

# fmt: off
STATES = {
    "C5 a lowered limit": example(
        sell(1, 400), buy(2, 800, 10.05, EACH, type="hidden", min_qty=500),
        cancel(1), cancelled(1, 400, "user"), away(9.90, 10.10), buy=[hidden(2, 800, 9.99)],
    ),
    "C6 a wait that runs out": example(
        buy(1, 100, peg="primary"), parked(1),
        advance(0.75), advance(0.25), cancelled(1, 100, "C6 waited"),
    ),
    "C6 a wait that is answered": example(
        buy(1, 100, peg="primary"), parked(1), advance(0.75),
        away(9.90, 10.10), repriced(1, 9.90), advance(1), buy=[shown(1, 100, 9.90)],
    ),
    "C21 children that are away": example(
        away(None, 10.00, venue=NASDAQ), away(None, 10.00, venue=BX),
        buy(1, 300, route="PSCN"), sent(1, 100, 10.00, NASDAQ), sent(1, 100, 10.00, BX),
        destination(BX, "down"), advance(0.75), advance(0.25),
        routed(1, 100, 10.00, NASDAQ), returned(1, 100, BX), repriced(1, 10.00),
        rules=SLOW,
    ),
    "C21 the venues that a pass has visited": example(
        away(None, 10.00, venue=NASDAQ), buy(1, 100, route="PSCN"), sent(1, 100, 10.00, NASDAQ),
        status("halted"), advance(1), returned(1, 100, NASDAQ),
        status("trading"), repriced(1, 10.00),
        rules=SLOW, buy=[slid(1, 100, 10.00, 9.99)],
    ),
    "C21 a cancel that waits": example(
        away(None, 10.00, venue=NASDAQ), buy(1, 300, route="PSCN"), sent(1, 100, 10.00, NASDAQ),
        cancel(1), waits(1), advance(1), routed(1, 100, 10.00, NASDAQ), cancelled(1, 200, "user"),
        rules=SLOW,
    ),
    "C21 an expiry that waits": example(
        away(None, 10.00, venue=NASDAQ), buy(1, 300, route="PSCN", tif="timed", seconds=0.5),
        sent(1, 100, 10.00, NASDAQ), advance(0.5), waits(1),
        advance(0.5), routed(1, 100, 10.00, NASDAQ), cancelled(1, 200, "expired"),
        rules=SLOW,
    ),
    "C3 a flag": example(
        sell(1, 100, type="hidden", trade_now=True), buy(2, 100, type="post-only"),
        trade(2, 1, 100),
    ),
    "C24 the count of updates": example(
        away(9.90, 10.10), buy(1, 100, peg="primary"), repriced(1, 9.90),
        away(9.91, 10.10), repriced(1, 9.91), away(9.92, 10.10), repriced(1, 9.92),
        away(9.93, 10.10), cancelled(1, 100, "C24 limit"),
        rules=FEW_UPDATES,
    ),
}
# fmt: on


@pytest.fixture
def restored(tmp_path):
    with closing(Journal(tmp_path / "journal")) as journal:
        yield partial(RestoredExchange, journal)


@pytest.mark.parametrize("name", STATES)
def test_state(name, restored):
    check(STATES[name], restored)


def test_a_random_reserve_goes_on_with_its_next_draw(restored):
    reserve = sell(1, 90_000, max_floor=1_000, reserve_range=900)
    takers = [buy(id, 2_000) for id in range(2, 12)]

    model = play(Setup("price-time", 100, [], rules=RULES_2026), [reserve, *takers], restored)

    assert model.paths["C16 replenished"] == len(takers)


@pytest.mark.parametrize("seed", [1, 2, 7])  # In these, children are away for a while.
def test_a_random_stream(seed, restored):
    play(*generate_extended(seed, 200, "2026"), restored)
