"""The venue's own ports, which have no wire: the operator's orders, and a recording's."""
