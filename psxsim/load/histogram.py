"""Latencies in buckets 1% wide, so that a long run takes no more memory than a short one."""

import math
from collections import Counter

_STEP = math.log(1.01)


class Histogram:
    """Counts latencies, and gives their percentiles."""

    def __init__(self) -> None:
        self.count = 0
        self.worst_ns = 0
        self._buckets: Counter[int] = Counter()

    def add(self, latency_ns: int) -> None:
        self.count += 1
        self.worst_ns = max(self.worst_ns, latency_ns)
        self._buckets[math.ceil(math.log(max(latency_ns, 1)) / _STEP)] += 1

    def percentile_ns(self, percent: float) -> int:
        """At least this share took no longer. It is up to 1% too high, and never too low."""
        wanted, seen = self.count * percent / 100, 0
        for bucket in sorted(self._buckets):
            seen += self._buckets[bucket]
            if seen >= wanted:
                return min(self.worst_ns, math.ceil(math.exp(bucket * _STEP)))
        return 0

    def doublings(self) -> list[tuple[int, int]]:
        """(up to this many microseconds, how many), from the quickest to the slowest."""
        counts: Counter[int] = Counter()
        for bucket, count in self._buckets.items():
            counts[max(0, math.ceil(math.log2(math.exp(bucket * _STEP) / 1000)))] += count
        powers = range(min(counts), max(counts) + 1) if counts else ()
        return [(2**power, counts[power]) for power in powers]
