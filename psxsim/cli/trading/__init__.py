"""Commands that send an order to a running venue, or look at its books and orders."""
