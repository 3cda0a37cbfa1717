"""How much memory a query may use when the user does not say."""

import os
import sys
import time
from collections.abc import Iterator
from functools import lru_cache

SHARE = 0.5
UNKNOWN_MACHINE = 2 << 30
LEAST = 16 << 20
UNLIMITED = 1 << 62  # the first version of control groups says so with a number above this


def default_budget() -> int:
    """A share of the bytes available now. Asking the system takes longer than a small count, so it is asked rarely."""
    return _budget_during(int(time.monotonic()))


@lru_cache(maxsize=1)
def _budget_during(_second: int) -> int:
    return max(LEAST, int(SHARE * available()))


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
    """The room in this process's group and in each one above it. Idle file cache is room too."""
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
