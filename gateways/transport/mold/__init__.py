"""MoldUDP64: ITCH by datagram, and the server that sends lost ones again."""
