"""An executor with any number of workers, in simulated time. Each task really runs, here, and is timed."""

import heapq
import pickle
import time
from concurrent.futures import Future
from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import patch

from pysat_xsat._engine.plans import TableRunner
from pysat_xsat._engine.scheduling import runners, scheduler, worker
from pysat_xsat._runtime import executors


class RunnersWithoutTables(runners.Runners):
    """One process cannot hold the spare tables of every worker."""

    def keep(self, key, runner):
        if not isinstance(runner, TableRunner):
            super().keep(key, runner)


class Cluster:
    """A task and its answer are one message each. The coordinator's own time counts in full, pickling included.

    With `apart`, each worker has its own plans and caches. Without, the tasks run as if on one worker, in turn.
    """

    def __init__(self, workers, message_seconds=0.0, apart=True):
        self._max_workers, self._message_seconds = workers, message_seconds
        self._idle = [RunnersWithoutTables() if apart else runners.RUNNERS for _ in range(workers)]
        self._running = []  # a heap of (when the answer arrives, number, future, answer, worker)
        self._offset = -time.perf_counter()
        self.tasks, self.busy_seconds = 0, 0.0

    def now(self):
        return time.perf_counter() + self._offset

    def submit(self, task):
        sent, own = pickle.dumps(task), self._idle.pop()
        left = self.now()
        with patch.object(worker, "RUNNERS", own):
            answer = pickle.dumps(pickle.loads(sent)())
        took = self.now() - left
        self._offset -= self.now() - left
        self.tasks, self.busy_seconds = self.tasks + 1, self.busy_seconds + took
        future = Future()
        heapq.heappush(self._running, (left + took + 2 * self._message_seconds, self.tasks, future, answer, own))
        return future

    def wait(self, futures):
        arrival, _, future, answer, own = heapq.heappop(self._running)
        self._offset += max(0.0, arrival - self.now())
        self._idle.append(own)
        future.set_result(pickle.loads(answer))
        return [future]

    @contextmanager
    def in_charge(self):
        """Within the block, the scheduler goes by its clock."""
        with (
            patch.object(scheduler, "time", SimpleNamespace(monotonic=self.now)),
            patch.object(executors.Workers, "wait", lambda _, futures: self.wait(futures)),
        ):
            yield self
