"""The random streams repeat, stay small and reach every kind of outcome."""

from tests.reference.model import Model
from tests.reference.streams import MAX_RESTING_ORDERS, generate, generate_national


def test_a_seed_gives_one_stream():
    assert generate(1, 200) == generate(1, 200) != generate(2, 200)
    assert generate_national(1, 99) == generate_national(1, 99) != generate_national(2, 99)


def test_streams_reach_every_outcome_with_a_small_book():
    seen = set()
    for seed in range(10):
        setup, commands = generate(seed, 300)
        model = Model(setup.algorithm, setup.round_lot)
        for command in commands:
            for outcome in model.apply(command):
                seen.add(outcome[-1] if outcome[0] == "cancel" else outcome[0])
            resting = {row[0] for row in model.book("buy") + model.book("sell")}
            assert len(resting) <= MAX_RESTING_ORDERS

    assert seen == {
        "trade",
        "reject",
        "reprice",
        "user",
        "ioc",
        "self-match",
        "band",
        "R28 no bands",
    }
