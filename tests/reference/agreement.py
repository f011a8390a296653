"""Holds the core and the model to each other, and both to a worked example."""

from tests.reference.adapter import Exchange, comparable
from tests.reference.examples import mirrored
from tests.reference.model import Model


def state(venue):
    books = (venue.book("buy"), venue.book("sell"))
    return (*books, venue.off_book(), venue.nbbo(), venue.price_setters())


def _both(settings, new_exchange=Exchange):
    exchange = new_exchange(*settings)
    return Model(*settings, draw_slice=exchange.draw_slice), exchange


def _by_order(notes):
    """No text says which party to a trade hears first."""
    return sorted(notes, key=lambda note: note[1])


def play(setup, commands, new_exchange=Exchange):
    """Returns the model, which has counted the paths that it took."""
    settings = (setup.algorithm, setup.round_lot, *setup[3:])
    model, exchange = _both(settings, new_exchange)
    for number, command in enumerate(commands):
        told, outcomes = exchange.apply(command), model.apply(command)
        assert told == comparable(outcomes), f"command {number}: {command}"
        assert _by_order(exchange.notes()) == _by_order(model.notes()), (
            f"command {number}: {command}"
        )
        assert state(exchange) == state(model), f"command {number}: {command}"
        model.paths.update(outcome[0] for outcome in outcomes)
    return model


def check(example, new_exchange=Exchange):
    """A cancel whose reason the example leaves as None must have the model's reason."""
    settings = (example.algorithm, example.round_lot, *example[4:])
    model, exchange = _both(settings, new_exchange)
    for command, expected in example.steps:
        told = exchange.apply(command)
        without_reasons = [(*o[:3], None) if o[0] == "cancel" else o for o in told]
        assert expected in (told, without_reasons), f"{command} gave {told}"
        assert told == comparable(model.apply(command)), f"the model differs at {command}"
        assert _by_order(exchange.notes()) == _by_order(model.notes()), command
    books = {side: exchange.book(side) for side in example.books}
    assert books == example.books, books


def with_mirrors(examples):
    return examples | {f"{name}, mirrored": mirrored(case) for name, case in examples.items()}
