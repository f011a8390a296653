"""Connections: sockets, the turns in which they are served, SoupBinTCP and MoldUDP64."""
