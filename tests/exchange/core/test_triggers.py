"""A market move wakes only the orders whose review it could change."""

import pytest

from exchange.core.triggers import TriggerIndex
from exchange.market.signals import Signal, SignalSet
from tests.exchange.core.driver import FIX, OUCH, Driver, order


@pytest.mark.parametrize(("value", "wakes"), [(99, False), (100, False), (101, True)])
def test_an_order_that_asked_if_a_price_was_above_100_is_woken_only_once_it_is(value, wakes):
    signals, waiting, woken = SignalSet(), order(), {}
    signal, index = Signal(signals), TriggerIndex(signals)
    signal.value = 90
    signals.start_noting()
    assert not signal > 100
    index.set(waiting, signals.triggers())

    signal.value = value
    index.collect(woken)

    assert list(woken.values()) == ([waiting] if wakes else [])


def test_orders_with_the_same_triggers_leave_one_by_one():
    signals, first, second, woken = SignalSet(), order(), order(), {}
    signal, index = Signal(signals), TriggerIndex(signals)
    first.id, second.id, signal.value = 1, 2, 101
    for waiting in (first, second):
        index.set(waiting, ((signal.number, 100),))

    index.remove(first)
    index.collect(woken)
    index.remove(second)

    assert woken == {2: second}
    assert index.is_empty()


@pytest.mark.parametrize("port", [OUCH, FIX], ids=["OUCH", "FIX"])
def test_an_order_that_simply_shows_its_limit_waits_for_no_signal(port):
    """R25: no quote can move it, so it must cost nothing when one changes."""
    driver, plain = Driver(), order(port=port)

    driver.enter(plain)

    assert plain.open_shares == 100
    assert driver.core.state.bid_triggers.is_empty()
