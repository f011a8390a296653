"""Kill switches, and a port's limits and rate (docs/reference/risk-controls.md)."""

import pytest

from exchange.day.calendar import SECOND_NS
from exchange.messages.commands import SetKillSwitch, SetLimits
from exchange.orders.causes import Cause
from exchange.orders.ports import Limits
from tests.exchange.core.driver import FIX, OUCH, Driver, order

TAKEN, DISABLED, TOO_FAST = Cause.ENTERED, Cause.DISABLED, Cause.MESSAGE_RATE


def answer(driver, **terms):
    return driver.enter(order(**terms))[0].cause


def limited(**values):
    """A venue whose port OUCH has these limits."""
    driver, limits = Driver(), Limits()
    for name, value in values.items():
        setattr(limits, name, value)
    driver.apply(SetLimits("OUCH", limits))
    return driver


ALFA_ON, ALFA_OFF = SetKillSwitch(mpid="ALFA"), SetKillSwitch(mpid="ALFA", on=False)
OWN_ON = SetKillSwitch(mpid="ALFA", by_firm=True)
OWN_OFF = SetKillSwitch(mpid="ALFA", on=False, by_firm=True)
SWITCHES = {
    # case: (switches in turn, the answers to ALFA on the port OUCH and to BRVO on the port FIX)
    "a port": ([SetKillSwitch(port="OUCH")], [DISABLED, TAKEN]),
    "an MPID": ([ALFA_ON], [DISABLED, TAKEN]),
    "one of two is turned off": ([ALFA_ON, SetKillSwitch("FIX"), ALFA_OFF], [TAKEN, DISABLED]),
    "a firm ends its own": ([OWN_ON, OWN_OFF], [TAKEN, TAKEN]),
    "a firm cannot end the operator's": ([ALFA_ON, OWN_OFF], [DISABLED, TAKEN]),
}


@pytest.mark.parametrize("case", SWITCHES)
def test_a_kill_switch_stops_only_whom_it_names_until_it_is_turned_off(case):
    switches, causes = SWITCHES[case]
    driver = Driver()

    for switch in switches:
        driver.apply(switch)

    assert [answer(driver, port=port) for port in (OUCH, FIX)] == causes


def test_limits_bind_only_their_port_and_only_until_they_are_removed():
    driver = limited(shares=100)
    assert answer(driver, shares=101) is Cause.SHARE_LIMIT
    assert answer(driver, shares=101, port=FIX) is TAKEN

    driver.apply(SetLimits("OUCH", None))

    assert answer(driver, shares=101) is TAKEN


RATES = {
    # case: (the real times of three orders in nanoseconds, the answer to the third)
    "all at one instant": ([0, 0, 0], TOO_FAST),
    "just within a second": ([0, 1, SECOND_NS - 1], TOO_FAST),
    "a whole second after the first": ([0, 1, SECOND_NS], TAKEN),
    "the host's clock is set back": ([60 * SECOND_NS, 60 * SECOND_NS, 0], TAKEN),
}


@pytest.mark.parametrize("case", RATES)
def test_a_port_that_may_send_two_orders_a_second_is_refused_a_third(case):
    times_ns, third = RATES[case]
    driver, causes = limited(orders_per_second=2), []

    for real_ns in times_ns:
        driver.venue.day.real_ns = real_ns
        causes.append(answer(driver))

    assert causes == [TAKEN, TAKEN, third]
