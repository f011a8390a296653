"""Rule 3100(a)(4) and F26: pauses, and who may end them."""

import pytest

from exchange.day.calendar import SECOND_NS
from exchange.messages.commands import SetStatus, Status
from exchange.rules.halts import Halt
from exchange.rules.rulebook import DEFAULT_RULEBOOK

RESUMPTIONS = {
    # case: (status, whether there were bands, seconds since, whether the Exchange may resume)
    "ten minutes have passed": (Status.PAUSED, False, 600, True),
    "a second short": (Status.PAUSED, False, 599, False),
    "a stock under the Plan": (Status.PAUSED, True, 600, False),
    "a halt is not a pause": (Status.HALTED, False, 600, False),
}
REASONS = {
    # case: (status, the feed's reason, whether there are bands, the Trading Action reason)
    "a pause under the Plan": (Status.PAUSED, "", True, "LUDP"),
    "any other single-stock pause": (Status.PAUSED, "", False, "T5"),
    "the feed's own": (Status.PAUSED, "LUDS", True, "LUDS"),
    "a halt has none of its own": (Status.HALTED, "", True, ""),
}


@pytest.mark.parametrize("case", RESUMPTIONS)
def test_the_exchange_may_end_a_pause_outside_the_plan_after_ten_minutes(case):
    status, has_bands, seconds, may_resume = RESUMPTIONS[case]
    halt = Halt()
    halt.follow(SetStatus("ZVZZT", status), 1_000 * SECOND_NS, has_bands)

    assert (halt.bars_resuming((1_000 + seconds) * SECOND_NS, DEFAULT_RULEBOOK) == "") == may_resume


@pytest.mark.parametrize("case", REASONS)
def test_a_pause_has_a_reason(case):
    status, given, has_bands, reason = REASONS[case]
    halt = Halt()
    halt.follow(SetStatus("ZVZZT", status, given), 0, has_bands)

    assert halt.reason == reason


@pytest.mark.parametrize(("before", "reason"), [(Status.HALTED, "T3"), (Status.PAUSED, "T7")])
def test_a_quotation_only_period_has_the_reason_for_what_it_ends(before, reason):
    halt = Halt()
    for status in before, Status.QUOTATION_ONLY, Status.QUOTATION_ONLY:
        halt.follow(SetStatus("ZVZZT", status), 0, has_bands=False)

    assert halt.reason == reason
    assert "quotation-only" in halt.bars_resuming(600 * SECOND_NS, DEFAULT_RULEBOOK)
