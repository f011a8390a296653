"""A venue, its clients and all that can befall them, drawn from one seed."""

import json
import os
import random
from collections import Counter

from psxsim.storage import recovery, snapshots
from tests.simulation.audit import audit
from tests.simulation.clients import PORTS, everyone
from tests.simulation.network import Process

_SECOND_NS = 10**9
_ALL = 1 << 18  # As much as one read gives.
_WEIGHTS = {
    "trade": 200,
    "write": 250,
    "read": 200,
    "turn": 200,
    "tick": 40,
    "news": 15,
    "disconnect": 10,
    "half_close": 4,
    "snapshot": 10,
    "crash": 6,
    "cut_journal": 6,
    "roll": 1,
}


class World:
    def __init__(self, seed, loop, folder):
        self.chance = chance = random.Random(seed)
        self.loop, self.folder, self.happened = loop, folder, Counter()
        self.is_manual = chance.random() < 0.5
        clock = "manual" if self.is_manual else "open"
        algorithm = chance.choice(["price-time", "pro-rata", "pro-rata-price-setter"])
        self.toml = (
            f'clock = {{mode = "{clock}"}}\n'
            f'symbol = [{{name = "ZVZZT", algorithm = "{algorithm}"}}]\n{PORTS}'
        )
        self.clients = everyone(chance, lambda: loop.now_ns)
        self.last_match = 0
        self._start()

    def run(self, steps):
        try:
            for name in self.chance.choices(list(_WEIGHTS), list(_WEIGHTS.values()), k=steps):
                self.happened[name] += 1
                getattr(self, name)()
            self._settle()
        finally:
            self.process.kill()

    # What can happen.

    def trade(self):
        client, _ = self._someone()
        for _ in range(self.chance.choice([1, 1, 2, 8])):
            client.act()

    def write(self):
        client, socket = self._someone()
        socket.give(client.output, self._size())

    def read(self):
        client, socket = self._someone()
        client.feed(socket.take(self._size()), self._journal.end)

    def turn(self):
        self.loop.step()

    def tick(self):
        self.loop.now_ns += self.chance.randrange(_SECOND_NS)
        self.process.days.turns.tick()
        if self.is_manual:
            self.process.days.advance(self.chance.randrange(_SECOND_NS))

    def news(self):
        low, high = (f"{10 + sign * self.chance.randint(1, 4) / 20:.2f}" for sign in (-1, 1))
        quote, bands = {"bid": low, "ask": high}, {"lower": low, "upper": high}
        kind, fields = self.chance.choice([("quote", quote), ("quote", quote), ("bands", bands)])
        line = json.dumps({"type": kind, "symbol": "ZVZZT", **fields})
        socket = self.process.connect("feed")
        socket.give(bytearray(line.encode()), _ALL)
        socket.link.eof_received()

    def disconnect(self):
        client, socket = self._someone()
        socket.abort()
        del self.sockets[client]

    def half_close(self):
        _, socket = self._someone()
        socket.link.eof_received()
        socket.has_ended = True

    def snapshot(self):
        snapshots.write(self.process.today.sequencer)

    def crash(self):
        self.process.kill()
        self._start()

    def cut_journal(self):
        """At any byte. Clients lose what they read while it was longer, and nothing else."""
        self.process.kill()
        end = self._journal.end
        cut = end - self.chance.randint(0, min(end, self.chance.choice([20, 2_000, 20_000, end])))
        os.truncate(self._journal.path, cut)
        for client in self.clients:
            client.forget_after(cut)
        self._start()

    def roll(self):
        self._settle()
        days, day = self.process.days, self.process.today.venue
        if self.is_manual:
            days.advance(24 * 3600 * _SECOND_NS)
        else:
            self.loop.now_ns = day.end_ns + self.chance.randrange(_SECOND_NS)
            self.chance.choice([days.turns.tick, self.crash])()
        assert self.process.today.venue.session != day.session
        for socket in self.sockets.values():
            socket.abort()
        self.clients, self.sockets = everyone(self.chance, lambda: self.loop.now_ns), {}
        self.chance.choice([self.turn, self.crash, self.cut_journal])()

    @property
    def _journal(self):
        return self.process.today.sequencer.journal

    def _start(self):
        self.process, self.sockets = Process(self.loop, self.toml, self.folder), {}

    def _size(self):
        return self.chance.choice([1, 7, 60, 500, _ALL, _ALL])

    def _someone(self):
        client = self.chance.choice(self.clients)
        socket = self.sockets.get(client)
        if socket is None or (socket.has_ended and not socket.unread):
            self._connect(client, from_the_start=self.chance.random() < 0.1)
        return client, self.sockets[client]

    def _connect(self, client, from_the_start):
        if client in self.sockets:
            self.sockets[client].abort()
        self.sockets[client] = self.process.connect(client.listener)
        client.connect(from_the_start)

    def _settle(self):
        """Everyone logs in again and hears the whole day. Then the accounts must agree."""
        for socket in self.sockets.values():
            socket.abort()
        while self.loop.step():
            pass
        for client in self.clients:
            self._connect(client, from_the_start=True)
        while self.loop.step() or any(c.output or s.unread for c, s in self.sockets.items()):
            for client, socket in self.sockets.items():
                assert not socket.has_ended, f"{client.name} cannot log in again"
                socket.give(client.output, _ALL)
                client.feed(socket.take(_ALL), self._journal.end)

        matches = audit(self.clients, self.process.today.venue)
        assert all(match > self.last_match for match in matches), "a match number came again"
        self.last_match = max([self.last_match, *matches])
        self.happened["match"] += len(matches)
        self.happened["compared"] += sum(client.compared for client in self.clients)
        snapshots.path_of(self._journal.path).unlink(missing_ok=True)
        replayed = recovery.Recovered(self._journal.path, writable=False)
        replayed.today.sequencer.journal.close()
        assert not replayed.divergence, replayed.divergence
