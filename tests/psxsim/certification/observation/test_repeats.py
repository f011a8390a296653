"""Loops, orders sent twice and self-trades are found, and what only looks like them is not."""

import pytest

from tests.support.recorded import FixSession, audited, failures, log


def retries(count, seconds_apart):
    def play(session):
        for i in range(count + 1):
            session.order(1 + i * seconds_apart, f"A{i}", "8", text="H")

    return play


def rejected_burst(session):
    for i in range(150):
        session.order(1 + i / 1000, f"A{i}", answer=None)
    for i in range(150):
        session.report(2, f"A{i}", "8", {58: "H"})


def requotes(session):
    for i in range(150):
        session.order(1 + i / 100, f"A{i}")
        session.add(1.005 + i / 100, True, "F", {11: f"X{i}", 41: f"A{i}"})
        session.report(1.006 + i / 100, f"X{i}", "4", {41: f"A{i}"})


def replenishes(session):
    for i in range(150):
        session.order(1 + i / 100, f"A{i}")
        session.report(1.005 + i / 100, f"A{i}", "2", {32: 100, 31: "10.00", 9882: "A"})


def piles_up(session):
    for i in range(150):
        session.order(1 + i / 100, f"A{i}")


def cancels_for_ever(session):
    session.order(1, "A")
    for i in range(150):
        session.add(2 + i / 100, True, "F", {11: f"X{i}", 41: "A"})


def second_order(seconds, answer=None, price="10.00"):
    def play(session):
        session.order(1, "A", answer)
        session.order(1 + seconds, "B", price=price)

    return play


def resends_after_reconnecting(session):
    session.order(1, "A", answer=None)
    session.add(1.05, True, "A", {108: 30})
    session.add(1.06, False, "A", {108: 30})
    session.order(1.07, "B")


def trades(second_match):
    def play(session):
        session.order(1, "A")
        session.order(2, "B", side=2)
        for id, match in (("A", 7), ("B", second_match)):
            session.report(3, id, "2", {17: match, 32: 100, 31: "10.00"})

    return play


LOOP = ["runaway-repeats", "repeated-requests"]
CASES = {
    # case: (what the client does, the checks that it fails)
    "9 retries": (retries(9, 0.01), []),
    "10 retries": (retries(10, 0.01), LOOP[1:]),
    "99 retries": (retries(99, 0.01), LOOP[1:]),
    "100 retries": (retries(100, 0.01), LOOP),
    "a retry each second, through a halt": (retries(120, 1), []),
    "a burst of children, all rejected": (rejected_burst, []),
    "a market maker requotes the same price": (requotes, []),
    "a market maker is hit, and quotes again": (replenishes, []),
    "identical orders pile up": (piles_up, LOOP[1:]),
    "the same cancel for ever": (cancels_for_ever, LOOP),
    "sent again with no answer": (second_order(0.5), ["resent-orders"]),
    "sent again at once": (second_order(0.1), []),
    "sent again after the answer": (second_order(0.5, "0"), []),
    "another order with no answer": (second_order(0.5, price="10.01"), []),
    "sent again on the next connection": (resends_after_reconnecting, ["resent-orders"]),
    "both sides of one match": (trades(7), ["self-trades"]),
    "two matches": (trades(8), []),
}


@pytest.mark.parametrize("case", CASES)
def test_a_client_is_judged(tmp_path, case):
    (play, failed), session = CASES[case], FixSession()
    play(session)
    (tmp_path / "log").write_bytes(log(session))

    report = audited(tmp_path / "log")

    assert list(failures(report)) == failed
    assert report.result == ("failed" if "runaway-repeats" in failed else "passed")
