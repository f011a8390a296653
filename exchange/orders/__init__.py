"""An order: its terms, its state, its port's policy, and the causes of what happens to it."""
