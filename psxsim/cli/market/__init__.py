"""Commands that move the market around a running venue, or its clock."""
