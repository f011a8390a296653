"""The steps of a scenario. Each reads its words, and returns the action to play."""
