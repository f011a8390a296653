"""Certification of a firm's order entry client. `docs/certification.md` is its manual."""
