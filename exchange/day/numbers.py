"""The counters that all cores share."""


class Numbers:
    def __init__(self) -> None:
        self.last_reference = 0
        self.last_match = 0
        self.last_stamp = 0

    def reference(self) -> int:
        self.last_reference += 1
        return self.last_reference

    def match(self) -> int:
        self.last_match += 1
        return self.last_match

    def stamp(self) -> int:
        self.last_stamp += 1
        return self.last_stamp
