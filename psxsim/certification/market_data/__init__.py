"""Certifies a feed handler: `psxsim certify --protocol itch`."""
