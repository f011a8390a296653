"""Measures of work that are the same on every run, for tests that must not depend on time."""

import contextlib
import gc
import sys
from types import SimpleNamespace

from exchange.journal import batch


@contextlib.contextmanager
def counted_calls():
    """Of functions, in this thread. Compiled code's own calls are not seen."""
    calls = SimpleNamespace(count=0)

    def note(frame, event, argument):
        calls.count += event in ("call", "c_call")

    before = sys.getprofile()
    sys.setprofile(note)
    try:
        yield calls
    finally:
        sys.setprofile(before)


def count_decoded_events(monkeypatch):
    """From now on: the journaled events that are decoded, in whole or in part."""
    decoded = SimpleNamespace(count=0)

    def counting(decode, events_in):
        def decode_and_count(data):
            result = decode(data)
            decoded.count += events_in(result)
            return result

        monkeypatch.setattr(batch, decode.__name__, decode_and_count)

    counting(batch.decode_records, len)
    counting(batch.decode_record, lambda record: 1)
    counting(batch.orders_and_sizes, lambda pair: len(pair[0]))
    return decoded


def instances_of(kind):
    """Those in memory, including any that wait for the cycle collector."""
    return sum(type(each) is kind for each in gc.get_objects())
