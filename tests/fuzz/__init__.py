"""Each harness is a module with `target(data)`, `seeds()` and a dictionary of `TOKENS`."""

HARNESSES = (
    "soup",
    "fix",
    "feed",
    "settings",
    "scenarios",
    "storage",
    "clients",
    "playback",
    "certification",
    "observation",
)
BETWEEN_STEPS = b"\n~"
