"""How much memory a query may use when the user does not say."""

import os
import sys
import time
from collections.abc import Iterator
from functools import lru_cache

FRACTION = 0.5
UNKNOWN_MACHINE = 2 << 30
LEAST = 16 << 20
UNLIMITED = 1 << 62  # the first version of control groups says so with a number above this
DASK_CEILING = 0.7  # of a worker's limit; Dask pauses it at 0.8 and restarts it at 0.95
DASK_MARGIN = 0.6  # a task also holds its problem and schedules
LEAST_ON_DASK = 1 << 20


def task_budget(asked: int | None, neighbours: int) -> int:
    """Runs on a worker: the bytes for one task, of which up to `neighbours` may be on this machine."""
    budget = asked or default_budget() // min(neighbours, os.cpu_count() or 1)
    try:
        worker = sys.modules["distributed"].get_worker()
    except (KeyError, ValueError, AttributeError):
        return budget
    if limit := worker.memory_manager.memory_limit:
        left = DASK_CEILING * limit - worker.monitor.get_process_memory()
        budget = min(budget, max(LEAST_ON_DASK, int(DASK_MARGIN * left / worker.state.nthreads)))
    return budget


def default_budget() -> int:
    """A fraction of the bytes available now. Asking the system takes longer than a small count, so that is rare."""
    return _budget_during(int(time.monotonic()))


@lru_cache(maxsize=1)
def _budget_during(_second: int) -> int:
    return max(LEAST, int(FRACTION * available()))


def available(root: str = "/") -> int:
    """The least of what the machine, the container and the address-space limit leave. `root` holds proc and sys."""
    return min([_machine(root), *_control_groups(root), *_address_space(root)])


def _machine(root: str) -> int:
    if kilobytes := _field(f"{root}/proc/meminfo", "MemAvailable:"):
        return 1024 * kilobytes
    try:
        import psutil  # required where there is no /proc
    except ImportError:
        return UNKNOWN_MACHINE
    return int(psutil.virtual_memory().available)


def _control_groups(root: str) -> Iterator[int]:
    """What is left in this process's group and in each one above it. Idle file cache is free too."""
    for line in _read(f"{root}/proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            mount, names = "", ["memory.max", "memory.high", "memory.current", "inactive_file"]
        elif "memory" in controllers.split(","):
            mount, names = "memory", ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"]
        else:
            continue
        steps = path.strip("/").split("/")
        for depth in range(len(steps) + 1):
            folder = os.path.join(root, "sys/fs/cgroup", mount, *steps[:depth])
            *limits, usage, idle = names
            limit = min(_number(f"{folder}/{name}") for name in limits)
            if limit < UNLIMITED and (used := _number(f"{folder}/{usage}")) < UNLIMITED:
                yield limit - used + _field(f"{folder}/memory.stat", idle)


def _address_space(root: str) -> Iterator[int]:
    if sys.platform != "win32":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_AS)
        if limit != resource.RLIM_INFINITY:
            yield limit - 1024 * _field(f"{root}/proc/self/status", "VmSize:")


def _number(path: str) -> int:
    text = _read(path).strip()
    return int(text) if text.isdigit() else UNLIMITED


def _field(path: str, name: str) -> int:
    words = _read(path).split()
    return int(words[words.index(name) + 1]) if name in words else 0


def _read(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read().decode(errors="replace")
    except OSError:
        return ""
