"""The queue gives timers in the order that a stable sort by time and precedence would."""

from random import Random
from typing import get_args

from exchange.day.calendar import NEVER_NS
from exchange.day.timer_queue import TimerQueue
from exchange.day.timers import AnyTimer, Deferred, Expiry


def test_timers_come_out_by_time_then_precedence_then_age():
    chance, queue, waiting = Random(1), TimerQueue(), []
    for number in range(3_000):
        if waiting and chance.random() < 0.45:
            assert queue.take() is waiting.pop(0)
        else:
            due_ns = 1_800_000_000 * 10**9 + chance.randrange(20)
            timer = chance.choice([Expiry(due_ns, "A", number), Deferred(due_ns, "P", b"")])
            queue.add(timer)
            waiting = sorted([*waiting, timer], key=lambda each: (each.due_ns, each.precedence))
        assert queue.count == len(waiting)
        assert queue.next_due_ns() == (waiting[0].due_ns if waiting else NEVER_NS)

    assert list(map(id, queue.in_order())) == list(map(id, waiting))


def test_every_precedence_fits_beside_the_time_in_a_key():
    assert all(0 <= kind.precedence < 8 for kind in get_args(AnyTimer))
