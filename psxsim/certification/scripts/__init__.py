"""Reads `.case` files into scripts that an order entry client can be taken through."""
