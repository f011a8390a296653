from exchange.orders.split_dict import PART_SIZE, SplitDict


def test_it_agrees_with_a_dict_across_its_parts():
    split, model = SplitDict(), {}
    for key in range(2 * PART_SIZE + 10):
        split.add(key, str(key))
        model[key] = str(key)
    # The whole of the middle part, some of each other part, and a key that is absent.
    for key in [*range(PART_SIZE - 5, 2 * PART_SIZE + 5), -1]:
        split.discard(key)
        model.pop(key, None)
    split.add(PART_SIZE, "again")
    model[PART_SIZE] = "again"

    assert (len(split), split.values(), split.as_dict()) == (len(model), [*model.values()], model)
    keys = range(-1, 2 * PART_SIZE + 11)
    assert list(map(split.get, keys)) == list(map(model.get, keys))
