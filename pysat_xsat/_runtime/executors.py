"""What differs between the executors that a count can run on."""

import os
import time
import warnings
from collections.abc import Callable, Collection
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from .._errors import InputError, XSATError

T = TypeVar("T")

POLL_SECONDS = 0.03
RECOUNT_SECONDS = 0.5


class Workers:
    """A standard executor or a Dask client. If it goes away, every call raises an XSATError that says so."""

    def __init__(self, given: Any) -> None:
        self._client = given if hasattr(given, "get_executor") and hasattr(given, "nthreads") else None
        if not self._client and not callable(getattr(given, "submit", None)):
            raise InputError(
                f"executor must be a concurrent.futures.Executor or a Dask Client, not {type(given).__name__}"
            )
        self._executor: Executor = given
        self._size = getattr(given, "_max_workers", None) or os.cpu_count() or 1
        self._counted = -RECOUNT_SECONDS
        self._done: SimpleQueue[Future[Any]] = SimpleQueue()  # so that no wait has to look at all the tasks

    @classmethod
    def on_threads(cls, threads: int) -> "Workers":
        return cls(ThreadPoolExecutor(threads, "pysat_xsat"))

    def close(self) -> None:
        """Only for those `on_threads`: the user's executor is never shut down."""
        self._executor.shutdown()

    def size(self) -> int:
        """How many tasks can run at a time. A cluster may grow or shrink."""
        if self._client and time.monotonic() - self._counted >= RECOUNT_SECONDS:
            try:
                self._size, self._counted = max(1, sum(self._client.nthreads().values())), time.monotonic()
            except Exception as error:
                raise self._gone(error) from error
        return self._size

    def submit(self, task: Callable[[], T]) -> "Future[T]":
        try:
            future = _submit_to_dask(self._client, task) if self._client else self._executor.submit(task)
        except Exception as error:
            raise self._gone(error) from error
        future.add_done_callback(self._done.put)
        return future

    def wait(self, futures: "Collection[Future[T]]") -> "list[Future[T]]":
        """Those that are done or cancelled, after a short while at most. Name all that are still of interest."""
        done = []
        with suppress(Empty):
            done.append(self._done.get(timeout=POLL_SECONDS))
            while True:
                done.append(self._done.get_nowait())
        return [future for future in done if future in futures]

    def result(self, future: "Future[T]", may_retry: bool) -> T | None:
        """None if the task has killed its worker, and is to be tried again."""
        try:
            return future.result()
        except BaseException as error:
            if may_retry and _is_named(error, "KilledWorker"):
                return None
            if _is_named(error, "KilledWorker", "BrokenExecutor", "CancelledError", "CommClosedError"):
                raise self._gone(error) from error
            raise

    def _gone(self, error: BaseException) -> XSATError:
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        if _is_named(error, "KilledWorker", "BrokenExecutor"):
            return XSATError(f"workers died while they counted, perhaps for lack of memory; lower memory_mb ({cause})")
        if self._client:
            return XSATError(f"the Dask cluster went away: its scheduler or client was closed or lost ({cause})")
        return XSATError(f"the executor was shut down, or cancelled the count's tasks ({cause})")


def _submit_to_dask(client: Any, task: Callable[[], T]) -> "Future[T]":
    """Not through `get_executor`, whose futures fail if a worker is lost just after it has sent the result."""
    import asyncio

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # a table is sent once, so scattering is no gain
        remote = client.submit(task, pure=False)

    async def fetch() -> Any:
        try:
            return await remote
        finally:
            remote.release()

    return asyncio.run_coroutine_threadsafe(fetch(), client.loop.asyncio_loop)


def _is_named(error: BaseException, *names: str) -> bool:
    """By the names of its classes, so that none has to be imported."""
    return any(kind.__name__ in names for kind in type(error).__mro__)
