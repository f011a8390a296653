import random

import pytest

from gateways.ports.used_ids import UsedIds


def test_it_agrees_with_a_dict_as_it_grows_and_after_being_stored():
    chance, used, model = random.Random(1), UsedIds(), {}
    for number in range(20_000):
        # Few letters, so that ids repeat and also turn up astride two records.
        id = bytes(chance.choices(b"\0\1", k=chance.choice([0, 1, 7, 14, 15, 16, 64])))
        assert used.get(id) == model.get(id, -1)
        if id not in model:
            used.add(id, number)
            model[id] = number
        if number % 1_500 == 0:
            used = UsedIds(list(used.buckets))

    assert {id: used.get(id) for id in model} == model


@pytest.mark.parametrize("form", [b"%-14d", b"%014d", b"ORDER%09d", b"%d"])
def test_ids_that_count_up_spread_over_the_buckets(form):
    used = UsedIds()
    for number in range(12 * 1024):
        used.add(form % number, number)

    assert len(used.buckets) == 1024
    assert max(map(len, used.buckets)) < 3 * 12 * 24
