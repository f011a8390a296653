"""What an owner first hears of an entry or a replace (docs/reference/protocols/ouch42.md)."""

import pytest

from exchange.messages.order_events import Acceptance, Accepted, Replaced
from tests.reference.adapter import Exchange
from tests.reference.examples import OUCH, buy, replace, sell

IOC = buy(1, 200, 10.00, OUCH, tif="ioc")
ANSWERS = {
    # case: (commands, the answer to the last, whether it says that the order is dead)
    "a new order": ([buy(1, 200, 10.00, OUCH)], Accepted, False),
    "a replace": ([buy(1, 200, 10.00, OUCH), replace(1, 300)], Replaced, False),
    "an IOC that fills nothing": ([IOC], Accepted, True),
    "an IOC that fills in part": ([sell(2, 100), IOC], Accepted, False),
    "a replace that leaves nothing": (
        [buy(1, 200, 10.00, OUCH), sell(2, 100), replace(1, 100)],
        Replaced,
        True,
    ),
}


@pytest.mark.parametrize("case", ANSWERS)
def test_the_answer_says_whether_the_order_is_new_and_whether_it_is_dead(case):
    commands, kind, is_dead = ANSWERS[case]
    exchange = Exchange("price-time")

    for command in commands:
        exchange.apply(command)

    answers = [event for event in exchange.events if isinstance(event, Acceptance)]
    assert [(type(answer), answer.dead) for answer in answers] == [(kind, is_dead)]
