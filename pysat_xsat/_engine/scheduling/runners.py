"""What a process keeps from one task to the next: the plans that it was sent, and their runners with their caches."""

import atexit
import os
import threading
import time

from ..plans import Plan, Runner

IDLE_SECONDS = 10.0  # no message says that a count has ended, so after this long a remote worker forgets it


class Runners:
    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.name = os.urandom(8).hex()
        self._lock = threading.Lock()
        self._plans: dict[str, Plan] = {}
        self._idle: list[tuple[str, Runner]] = []  # the longest idle first
        self._expiries: dict[str, float] = {}
        self._is_sweeping = False

    def plan(self, key: str, given: Plan | None) -> Plan | None:
        with self._lock:
            return self._plans.get(key) if given is None else self._plans.setdefault(key, given)

    def take(self, key: str, memory: int) -> tuple[Runner | None, int]:
        """An idle runner of that plan, if there is one, and how much of the memory the other idle ones leave."""
        with self._lock:
            places = [place for place, (own, _) in enumerate(self._idle) if own == key]
            runner = self._idle.pop(places[-1])[1] if places else None
            others = [(own, other) for own, other in self._idle if own != key]
            while (held := sum(other.job.loaded.used() for _, other in others)) > memory // 4 or len(others) > 16:
                self._idle.remove(others.pop(0))
            return runner, memory - held

    def keep(self, key: str, runner: Runner) -> None:
        with self._lock:
            self._idle.append((key, runner))

    def forget_later(self, key: str) -> None:
        """Unless this is called again before then."""
        with self._lock:
            self._expiries[key] = time.monotonic() + IDLE_SECONDS
            if not self._is_sweeping:
                self._is_sweeping = True
                threading.Thread(target=self._sweep, name="pysat_xsat runners", daemon=True).start()

    def hold(self, key: str) -> None:
        with self._lock:
            self._expiries.pop(key, None)

    def forget(self, key: str) -> None:
        with self._lock:
            self._forget(key)

    def _forget(self, key: str) -> None:
        self._plans.pop(key, None)
        self._expiries.pop(key, None)
        self._idle = [(own, runner) for own, runner in self._idle if own != key]

    def _sweep(self) -> None:
        while True:
            time.sleep(IDLE_SECONDS / 2)
            with self._lock:
                for key in [key for key, expiry in self._expiries.items() if expiry < time.monotonic()]:
                    self._forget(key)
                if not self._expiries:
                    self._is_sweeping = False
                    return


RUNNERS = Runners()
atexit.register(RUNNERS.clear)  # the kernel would report its objects as leaked
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=RUNNERS.clear)
