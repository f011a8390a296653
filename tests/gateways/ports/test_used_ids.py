import random

from gateways.ports.used_ids import UsedIds


def test_it_agrees_with_a_dict_as_it_grows_and_after_being_stored():
    chance, used, model = random.Random(1), UsedIds(), {}
    for number in range(20_000):
        # Few letters, so that ids repeat.
        id = bytes(chance.choices(b"\0\1", k=chance.choice([0, 1, 7, 14, 15, 16, 64])))
        assert used.get(id) == model.get(id, -1)
        if id not in model:
            used.add(id, number)
            model[id] = number
        if number % 1_500 == 0:
            used = UsedIds(used.save())

    assert {id: used.get(id) for id in model} == model


def test_an_id_is_added_in_its_own_place_whatever_was_looked_up_last():
    used = UsedIds()
    for number in range(2_000):
        used.get(b"%d" % (number + number % 2))
        used.add(b"%d" % number, number)

    assert [used.get(b"%d" % number) for number in range(2_001)] == [*range(2_000), -1]


def test_it_reads_the_records_of_a_snapshot():
    record = b"T1" + bytes(13) + b"\2" + (77).to_bytes(8, "little")

    assert UsedIds([b"", record]).get(b"T1") == 77
    assert UsedIds([b"", record]).save() == [record]


def test_an_id_keeps_its_first_number():
    used = UsedIds()
    used.add(b"A", 1)
    used.add(b"A", 2)

    assert used.get(b"A") == UsedIds(used.save()).get(b"A") == 1
