"""At what price an order is ranked and displayed."""
