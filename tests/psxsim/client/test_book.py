import pytest

from psxsim.client.book import Book, BookError, Order
from psxsim.client.itch import Message


def message(type, **fields):
    return Message(type, type, fields)


@pytest.fixture
def book():
    book = Book()
    book.apply(message("F", order_ref=1, side="B", shares=500, stock="X", price=10, mpid="ALFA"))
    book.apply(message("A", order_ref=2, side="B", shares=100, stock="X", price=11))
    book.apply(message("A", order_ref=3, side="S", shares=100, stock="Y", price=12))
    return book


def test_a_replace_keeps_side_stock_and_attribution_and_goes_last(book):
    book.apply(message("U", old_ref=1, new_ref=4, shares=200, price=11))

    assert book.orders("X") == [
        Order(2, "X", "B", 100, 11, ""),
        Order(4, "X", "B", 200, 11, "ALFA"),
    ]
    assert (book.bids("X"), book.asks("X"), book.asks("Y")) == ([(11, 300)], [], [(12, 100)])


def test_shares_leave_the_shown_price_and_hidden_trades_change_nothing(book):
    book.apply(message("C", order_ref=1, shares=50, price=11))
    book.apply(message("X", order_ref=1, canceled_shares=150))
    book.apply(message("P", order_ref=0, side="B", shares=70, stock="X", price=10))
    assert book.bids("X") == [(11, 100), (10, 300)]

    book.apply(message("E", order_ref=2, shares=100))
    book.apply(message("D", order_ref=1))
    assert (book.bids("X"), book.orders("X")) == ([], [])


def test_a_symbol_is_halted_until_a_trading_action(book):
    book.apply(message("H", stock="X", state="T"))

    assert (book.state("X"), book.state("Y")) == ("T", "H")


MISFITS = {
    "9 is not in the book": message("D", order_ref=9),
    "2 shows only 100": message("E", order_ref=2, shares=101),
    "2 is in the book already": message("U", old_ref=1, new_ref=2, shares=1, price=1),
}


@pytest.mark.parametrize("cause", MISFITS)
def test_a_message_that_does_not_fit_changes_nothing(book, cause):
    with pytest.raises(BookError, match=cause):
        book.apply(MISFITS[cause])

    assert book.bids("X") == [(11, 100), (10, 500)]
