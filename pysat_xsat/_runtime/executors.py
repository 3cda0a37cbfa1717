"""What differs between the executors that a count can run on."""

import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

from .._errors import InputError
from .memory import default_budget

T = TypeVar("T")

RECOUNT_SECONDS = 0.5
DASK_CEILING = 0.7  # of a worker's limit; Dask pauses it at 0.8 and restarts it at 0.95
DASK_MARGIN = 0.6  # a part also holds its problem and plans
LEAST_BUDGET = 1 << 20


class Workers:
    """A standard executor or a Dask client. With None, each task runs at once in the caller."""

    def __init__(self, given: Any) -> None:
        self._client = given if hasattr(given, "get_executor") and hasattr(given, "nthreads") else None
        if given is not None and not self._client and not callable(getattr(given, "submit", None)):
            raise InputError(
                f"executor must be a concurrent.futures.Executor or a Dask Client, not {type(given).__name__}"
            )
        self.executor: Executor | None = given.get_executor(pure=False) if self._client else given
        self._size = 1 if given is None else getattr(given, "_max_workers", None) or os.cpu_count() or 1
        self._counted = -RECOUNT_SECONDS

    def size(self) -> int:
        """How many tasks can run at a time. A cluster may grow or shrink."""
        if self._client and time.monotonic() - self._counted >= RECOUNT_SECONDS:
            self._size, self._counted = max(1, sum(self._client.nthreads().values())), time.monotonic()
        return self._size

    def submit(self, task: Callable[[], T]) -> "Future[T]":
        if self.executor:
            return self.executor.submit(task)
        future: Future[T] = Future()
        future.set_result(task())
        return future


def killed_its_worker(error: BaseException) -> bool:
    """Dask's KilledWorker, BrokenProcessPool and their kind, without importing any."""
    return any(kind.__name__ in ("KilledWorker", "BrokenExecutor") for kind in type(error).__mro__)


def task_budget(asked: int | None, neighbours: int) -> int:
    """Runs on a worker: the bytes for one task, of which up to `neighbours` may share this machine."""
    budget = asked or default_budget() // min(neighbours, os.cpu_count() or 1)
    try:
        worker = sys.modules["distributed"].get_worker()
    except (KeyError, ValueError):
        return budget
    if limit := worker.memory_manager.memory_limit:
        room = DASK_CEILING * limit - worker.monitor.get_process_memory()
        budget = min(budget, int(DASK_MARGIN * room / worker.state.nthreads))
    return max(LEAST_BUDGET, budget)
