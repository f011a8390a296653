"""The trading day: calendar, schedule, timers, counters, the tape, and what carries over."""
