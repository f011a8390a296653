"""Scenarios: text files of steps and what each must cause, played over real connections."""
