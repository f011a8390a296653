"""The faults that are set, how often each has struck, and their seeded chances."""

from collections import deque
from hashlib import blake2b
from itertools import count
from typing import Any, Generic, TypeVar

from gateways.faults.specs import Clear, Spec

_S = TypeVar("_S", bound=Spec)
_RANGE = 2**64
KEPT_ENDED_FAULTS = 200
KEPT_SPOILED_MESSAGES = 100  # For each fault.
_numbers = count(1)


class SeededChance:
    """Its whole state is two numbers, and it rolls alike in every version of Python."""

    def __init__(self, seed: int, rolls: int = 0) -> None:
        self.seed = seed
        self.rolls = rolls

    def roll(self, sides: int = _RANGE) -> int:
        """From 0 to `sides` - 1."""
        self.rolls += 1
        digest = blake2b(b"%d %d" % (self.seed, self.rolls), digest_size=8).digest()
        return int.from_bytes(digest, "big") % sides


class Fault(Generic[_S]):
    """A fault that is set, and how often it has struck."""

    def __init__(self, spec: _S, struck: int = 0, rolls: int = 0) -> None:
        self.number = next(_numbers)  # Only for the console, to tell faults apart and in order.
        self.spec = spec
        self.struck = struck
        self.chance = SeededChance(spec.seed, rolls)
        self.is_cleared = False  # Rather than spent: what it holds back may go at once.
        self.received = 0  # The port's count of order messages when it was set, or last tried.
        self.spoiled: deque[bytes] = deque(maxlen=KEPT_SPOILED_MESSAGES)  # As they were journaled.

    def is_spent(self) -> bool:
        return 0 < self.spec.count <= self.struck


class FaultTable:
    """A port has at most one fault of each type. One that is spent or cleared acts no more."""

    def __init__(self) -> None:
        self.by_port: dict[str, dict[type[Spec], Fault[Any]]] = {}
        self.ended: deque[Fault[Spec]] = deque(maxlen=KEPT_ENDED_FAULTS)

    def all(self) -> list[Fault[Spec]]:
        return [fault for faults in self.by_port.values() for fault in faults.values()]

    def add(self, fault: Fault[Any]) -> None:
        if self.find(fault.spec.port, type(fault.spec)) is not None:
            self._remove(fault.spec)
        self.by_port.setdefault(fault.spec.port, {})[type(fault.spec)] = fault

    def clear(self, which: Clear) -> None:
        for fault in self.all():
            if which.fits(fault.spec):
                fault.is_cleared = True
                self._remove(fault.spec)

    def find(self, port: str, kind: type[_S]) -> Fault[_S] | None:
        faults = self.by_port.get(port)
        return None if faults is None else faults.get(kind)

    def strike(self, port: str, kind: type[_S]) -> Fault[_S] | None:
        """Give the fault, if it is set, one chance. Returns it if it takes that."""
        fault = self.find(port, kind)
        if fault is None or fault.chance.roll() >= fault.spec.probability * _RANGE:
            return None
        fault.struck += 1
        if fault.is_spent():
            self._remove(fault.spec)
        return fault

    def _remove(self, spec: Spec) -> None:
        self.ended.append(self.by_port[spec.port].pop(type(spec)))
        if not self.by_port[spec.port]:
            del self.by_port[spec.port]
