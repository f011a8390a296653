"""Certification of a firm's order entry client. `docs/reference/certification.md` is its manual."""
