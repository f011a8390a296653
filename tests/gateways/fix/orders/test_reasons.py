"""A cause without a code would stop the venue when it first came up."""

from exchange.orders.causes import Cause
from gateways.reasons import CANCELS, REJECTS

CAUSES = list(Cause)


def test_every_cancel_has_a_letter():
    cancels = CAUSES[CAUSES.index(Cause.USER) : CAUSES.index(Cause.CLEARLY_ERRONEOUS)]

    assert cancels
    assert set(cancels) - set(CANCELS) == set()


def test_every_reject_has_a_letter():
    rejects = CAUSES[CAUSES.index(Cause.NO_PEG_PRICE) :]

    assert set(rejects) - set(REJECTS) == set()
