from exchange.day.tape import Tape
from tests.support.counting import counted_calls


def tape_of(*trades):
    """Each is (locate, price), a nanosecond after the one before, between orders 1 and 2."""
    tape = Tape()
    for match, (locate, price) in enumerate(trades, 1):
        tape.add((match, match, locate, 100, price, 0, 1, 2))
    return tape


def test_a_last_sale_is_the_latest_that_stands_here_or_away_and_survives_a_restart():
    before = tape_of((1, 10), (2, 20), (1, 11), (1, 12))
    before.add_away(5, 2, 21)
    before.mark_broken(4)
    before.mark_broken(4)  # Once for each party.
    after = Tape()
    after.load(before.save())

    for tape in (before, after):
        assert tape.last_sales({1, 2, 3}, 9) == {1: 11, 2: 21}
        assert tape.last_sales({1, 2, 3}, 2) == {1: 10, 2: 20}
        assert [tape.broken_shares(order) for order in (1, 2, 3)] == [100, 100, 0]


def test_a_break_costs_the_same_however_many_trades_came_after_it():
    def calls_for_last_break(count):
        tape = tape_of(*[(1, 10)] * count, *[(2, 20)] * count)
        for match in range(count, 1, -1):
            tape.mark_broken(match)
            with counted_calls() as calls:
                assert tape.last_sales({1}, 10**9) == {1: 10}
        return calls.count

    assert calls_for_last_break(2_000) < 2 * calls_for_last_break(200)
