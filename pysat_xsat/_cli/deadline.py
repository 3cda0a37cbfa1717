"""One time limit for the whole command."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .._errors import CountTimeout

LONGEST_ALARM = 1e8  # seconds; the system's timer overflows on much more


class Deadline:
    def __init__(self, seconds: float | None) -> None:
        self._seconds = seconds
        self._started = time.monotonic()

    def left(self) -> float | None:
        """The seconds that remain, as a query's `timeout`. Raises if there are none."""
        if self._seconds is None:
            return None
        left = self._seconds - (time.monotonic() - self._started)
        if left <= 0:
            raise CountTimeout
        return left

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Stop work that takes no timeout, such as waiting on a pipe. Without alarms, it is checked afterwards."""
        left = self.left()
        if left is None or not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
            yield
            self.left()
            return

        def expire(*_: object) -> None:
            raise CountTimeout

        previous = signal.signal(signal.SIGALRM, expire)
        try:
            signal.setitimer(signal.ITIMER_REAL, min(left, LONGEST_ALARM))
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, previous or signal.SIG_DFL)
