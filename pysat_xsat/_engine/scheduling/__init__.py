"""One scheduler for one thread, threads, executors, checkpoints and the memory budget."""

from ..context import Context
from ..problem import Problem
from .ledger import Account, Ledger
from .scheduler import Scheduler

__all__ = ["Account", "Ledger", "Scheduler", "count"]


def count(problem: Problem, context: Context) -> int:
    return Scheduler(Ledger(Account(problem), context), context).run()
