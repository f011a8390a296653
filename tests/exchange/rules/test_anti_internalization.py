"""Rules C10 and C23: which two orders conflict in 2026, and whose choices govern."""

import pytest

from exchange.messages.order_events import SelfMatchCanceled
from exchange.orders.ports import REPRICED_ONCE, Port, SelfMatch, SelfMatchLevel
from exchange.orders.terms import Side
from exchange.rules.allocation import anti_internalization
from exchange.rules.rulebook import EDITIONS
from tests.exchange.core.driver import Driver, order

PAIRS = {
    # case: (the taker's port, the resting order's port, what is done)
    "one MPID": ({}, {}, "decrement"),
    "two MPIDs": ({}, {"mpid": "BBBB"}, "off"),
    "the taker's option governs": ({"option": "cancel-oldest"}, {}, "cancel-oldest"),
    "the taker has it off": ({"option": "off"}, {}, "off"),
    "the resting order has it off": ({}, {"option": "off"}, "off"),
    "use remover accepts the taker's": ({}, {"option": "use-remover"}, "decrement"),
    "a taker with use remover trades": ({"option": "use-remover"}, {}, "off"),
    "no details is a decrement": ({"option": "decrement-no-details"}, {}, "decrement"),
    "the same group": ({"group": "1"}, {"group": "1"}, "decrement"),
    "another group": ({"group": "1"}, {"group": "2"}, "off"),
    "a taker's group against none": ({"group": "1"}, {}, "off"),
    "a taker with no group": ({}, {"group": "2"}, "decrement"),
    "levels that differ": ({"level": "organization", "owner": "O"}, {"owner": "O"}, "off"),
    "one organization": (
        {"level": "organization", "owner": "O"},
        {"level": "organization", "owner": "O", "mpid": "BBBB"},
        "decrement",
    ),
    "blank organizations": ({"level": "organization"}, {"level": "organization"}, "off"),
    "blank affiliates": ({"level": "affiliate"}, {"level": "affiliate"}, "off"),
    "any is compared at the other's level": (
        {"level": "any", "affiliate": "A"},
        {"level": "affiliate", "affiliate": "B"},
        "off",
    ),
    "resting, any pairs with every level": ({}, {"level": "any"}, "decrement"),
    "any and any need one id in common": (
        {"level": "any", "affiliate": "A"},
        {"level": "any", "affiliate": "A", "mpid": "BBBB"},
        "decrement",
    ),
    "any and any with none": ({"level": "any"}, {"level": "any", "mpid": "BBBB"}, "off"),
}


def port(mpid="AAAA", option="decrement", level="mpid", group="", owner="", affiliate=""):
    made = Port(mpid, mpid, REPRICED_ONCE)
    made.self_match, made.self_match_level = SelfMatch(option), SelfMatchLevel(level)
    made.self_match_group, made.organization, made.affiliate = group, owner, affiliate
    return made


@pytest.mark.parametrize("case", PAIRS)
def test_which_orders_conflict(case):
    taker, maker, done = PAIRS[case]
    orders = order(port=port(**taker)), order(Side.SELL, port=port(**maker))

    assert anti_internalization.option(*orders, EDITIONS["2026"]) == done


def test_an_orders_own_choices_replace_its_ports():
    taker = order(port=port(option="off", level="affiliate", group="1"))
    taker.terms.self_match, taker.terms.self_match_group = SelfMatch.CANCEL_NEWEST, "2"
    taker.terms.self_match_level = SelfMatchLevel.MPID
    maker = order(Side.SELL, port=port(group="2"))

    assert anti_internalization.option(taker, maker, EDITIONS["2026"]) == "cancel-newest"


@pytest.mark.parametrize(
    ("edition", "resting", "taking", "told"),
    [
        ("2026", "decrement", "decrement-no-details", [True, False]),
        ("2026", "decrement-no-details", "decrement", [False, True]),
        ("2026", "use-remover", "decrement-no-details", [False, False]),
        ("2016", "use-remover", "decrement-no-details", [True, False]),
    ],
)
def test_who_is_told_the_details(edition, resting, taking, told):
    driver = Driver(edition)
    driver.enter(order(Side.SELL, port=port(option=resting)))

    events = driver.enter(order(port=port(option=taking)))

    assert [e.has_details for e in events if isinstance(e, SelfMatchCanceled)] == told


@pytest.mark.parametrize(
    ("name", "choice"),
    [
        ("self_match", SelfMatch.DECREMENT),
        ("self_match_level", SelfMatchLevel.ANY),
        ("self_match_group", "1"),
    ],
)
def test_in_2016_an_order_has_no_choices_of_its_own(name, choice):
    choosy = order()
    setattr(choosy.terms, name, choice)

    assert [event.type for event in Driver("2016").enter(choosy)] == ["rejected"]
