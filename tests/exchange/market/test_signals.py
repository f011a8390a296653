"""A trigger fires exactly when the answer that it was noted for would change."""

import operator

import pytest

from exchange.market.signals import Signal, SignalSet

VALUES = range(-3, 4)
QUESTIONS = {
    **{
        compare.__name__: lambda signal, compare=compare: compare(signal, 1)
        for compare in (operator.lt, operator.le, operator.gt, operator.ge)
    },
    "read": lambda signal: signal if isinstance(signal, int) else signal.read(),
}


@pytest.mark.parametrize("before", VALUES)
@pytest.mark.parametrize("question", QUESTIONS)
def test_a_trigger_fires_if_and_only_if_the_answer_changes(question, before):
    ask, signals = QUESTIONS[question], SignalSet()
    signal = Signal(signals)
    signal.value = before
    signals.start_noting()

    assert ask(signal) == ask(before)
    for after in VALUES:
        signal.value = after
        fires = any(signals.value_of(number) > limit for number, limit in signals.triggers())
        assert fires == (ask(after) != ask(before)), after
