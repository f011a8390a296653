"""File work that can take long, such as deleting gigabytes, done beside the event loop."""

import threading
from collections.abc import Callable


class Chore:
    """It begins at once, in a thread of its own. It must touch files only, and never the venue."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), name="psxsim-chore")
        self._thread.start()

    def is_running(self) -> bool:
        return self._thread.is_alive()

    def wait(self) -> None:
        """Raises what the work raised."""
        self._thread.join()
        if self._error is not None:
            raise self._error

    def _run(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception as error:
            self._error = error
