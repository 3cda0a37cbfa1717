"""Hands out what is open in a ledger, and books what comes back. It counts nothing but small problems itself.

A task that runs elsewhere cannot be stopped, so each gets a time slice, and hands back the units that are left. Slices
grow with the time that the count has taken, which bounds what a kill loses and how long workers stay busy after a stop.
"""

import math
import os
import pickle
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ..._errors import CountTimeout
from ..._runtime.control import Control
from .. import tuning
from ..context import Context
from ..plans import Pick, Plan, Slice
from ..transformations import Reduction
from . import worker
from .ledger import Account, Ledger
from .runners import RUNNERS
from .worker import CONTROLS, Choice, Report, Terms, Trials

if TYPE_CHECKING:
    from concurrent.futures import Future

    from ..._runtime.executors import Workers

LOCAL_WORK = 5e6  # a problem that takes less is not worth sending
# A plan that has cost so many times as much as its trials gets longer ones beside it, in case it was a bad pick.
REVIEW, LONGER = 48, 4
SLICE_SECONDS = (0.1, 60.0)  # least and most
SLICE_FRACTION = 0.1  # of the time so far
MOST_UNITS = 1024  # in one task
MOST_DEATHS = 3  # of workers in a row, on one problem


class _Books:
    """What the scheduler notes on an account while it runs, and no checkpoint needs."""

    def __init__(self) -> None:
        self.key = ""  # under which workers keep its plan
        self.pickled: bytes | None = None
        self.holders: set[str] = set()  # the workers that have the plan
        self.is_choosing = self.was_tried_here = False
        self.trial_work = tuning.TRIAL_WORK[1]  # of its last portfolio
        self.work = 0.0  # of its plan's units
        self.deaths = self.memory_shift = 0


class _Task(NamedTuple):
    name: str
    account: Account
    books: _Books
    threads: int
    is_choice: bool


class Scheduler:
    """`memory` is each task's budget on an executor; with None, each takes a part of its own machine."""

    def __init__(
        self,
        ledger: Ledger,
        context: Context,
        workers: "Workers | None" = None,
        memory: int | None = None,
        save: Callable[[], None] | None = None,
    ) -> None:
        self._ledger, self._context, self._memory, self._save = ledger, context, memory, save
        self._workers, self._is_remote = workers, workers is not None
        self._books: dict[Account, _Books] = {}
        self._submitted: dict[Future[Choice | Report], _Task] = {}
        self._started = time.monotonic()
        self._prefix, self._tasks = os.urandom(8).hex(), 0

    def run(self) -> int:
        ledger = self._ledger
        try:
            while ledger.root.count is None:
                self._context.control.check(ledger.progress)
                if not self._hand_out():
                    self._collect()
        finally:
            self._stop()
        return ledger.root.count

    def _slots(self) -> int:
        """How many tasks can run at a time."""
        return self._workers.size() if self._workers and self._is_remote else self._context.threads

    def _cores(self) -> int:
        return self._slots() * (self._context.threads if self._is_remote else 1)

    def _hand_out(self) -> bool:
        """Starts one task, if there is one and a place for it."""
        ready = self._ledger.ready
        busy = len(self._submitted) if self._is_remote else sum(task.threads for task in self._submitted.values())
        free = self._slots() - busy
        while ready and free > 0:
            account = ready[0]
            books = self._books.get(account) or _Books()
            if account.problem and not books.is_choosing and (not account.plan or self._is_review_due(account, books)):
                self._start_choice(account, self._books.setdefault(account, books), free)
                return True
            if account.waiting:
                self._start_units(account, self._books.setdefault(account, books), free)
                return True
            ready.popleft()
        return False

    def _is_review_due(self, account: Account, books: _Books) -> bool:
        """One that seems near its end gets twice as long."""
        lateness = books.work / (REVIEW * books.trial_work)
        return lateness > 1 and lateness + account.open_fraction() > 2

    def _start_choice(self, account: Account, books: _Books, free: int) -> None:
        assert account.problem
        if account.hints is None:
            account.hints = self._context.orders.hints(account.problem.labels)
        is_alone = len(self._ledger.ready) == 1 and not (self._submitted or account.plan)
        trials = self._trials(account, books, is_alone, wanted=_wanted(free, is_alone and self._is_remote))
        books.was_tried_here = books.is_choosing = True
        task = self._task(account, books, free if is_alone else 1, is_choice=True)
        call = partial(worker.choose, self._terms(task), account.problem, account.hints, trials)
        self._launch(task, call, 0.0 if account.plan else account.fraction, is_here=not trials.may_pick)

    def _trials(self, account: Account, books: _Books, is_alone: bool, wanted: int) -> Trials:
        has_threads = self._context.threads > 1
        would_be_sent = self._is_remote or (has_threads and not is_alone)
        if would_be_sent and not (books.was_tried_here or account.plan):
            return Trials(LOCAL_WORK, may_pick=False)
        if account.plan or books.key:  # a review, or the pick was undone
            return Trials(LONGER * books.trial_work, needs_plan=True, wanted=wanted)
        needs_plan = self._is_remote or bool(self._save)
        least = tuning.TRIAL_WORK[0] if needs_plan or has_threads else 0
        return Trials(least, needs_plan=needs_plan, wanted=wanted)

    def _start_units(self, account: Account, books: _Books, free: int) -> None:
        """A task takes so few of the units that the other free workers, and the next one to be free, find some."""
        plan = account.plan
        assert plan
        books.key = books.key or self._new_name()
        is_last_unit = len(account.waiting) == len(self._ledger.ready) == 1
        task = self._task(account, books, free if is_last_unit and not plan.is_divisible else 1, is_choice=False)
        all_open = account.open_fraction() or 1
        batch = self._ledger.take(account, task.name, 1 / (free + 1) if self._cores() > 1 else 1, MOST_UNITS)
        seconds = self._slice_seconds(plan, free - 1, len(account.waiting) + len(self._ledger.ready) - 1)
        is_tail = self._slots() > 1 and len(self._ledger.ready) == 1
        wanted = _wanted(free, is_last_unit and (plan.is_divisible or self._is_remote))
        allowed = Slice(seconds, wanted, all_open / (self._slots() + 1) if is_tail else math.inf)
        call = partial(worker.count, self._terms(task), books.key, self._to_send(plan, books), batch.units, allowed)
        self._launch(task, call, account.fraction * batch.fraction / all_open)

    def _slice_seconds(self, plan: Plan, idle: int, tasks_left: int) -> float:
        least, most = SLICE_SECONDS
        if plan.is_divisible and tasks_left < idle:
            return least / 10  # just long enough to open some branches for the idle workers
        if plan.is_divisible and not tasks_left and self._submitted:
            return least  # and for the next worker that is free
        if self._save or self._is_remote or (plan.is_divisible and self._cores() > 1):
            return min(most, max(least, SLICE_FRACTION * (time.monotonic() - self._started)))
        return math.inf

    def _to_send(self, plan: Plan, books: _Books) -> Plan | bytes | None:
        """No executor says which worker will get a task, so the plan goes along until all of them have it."""
        if not self._is_remote:
            return plan
        if len(books.holders) >= self._slots():
            return None
        books.pickled = books.pickled or pickle.dumps(plan, pickle.HIGHEST_PROTOCOL)
        return books.pickled

    def _new_name(self) -> str:
        self._tasks += 1
        return f"{self._prefix}-{self._tasks}"

    def _task(self, account: Account, books: _Books, threads: int, is_choice: bool) -> _Task:
        return _Task(self._new_name(), account, books, self._context.threads if self._is_remote else threads, is_choice)

    def _terms(self, task: _Task) -> Terms:
        """Tables that wait for another problem never take all of a budget, or this one would be halved for ever."""
        context, memory = self._context, self._memory
        held = 0 if task.is_choice else task.account.bytes_held()
        if not self._is_remote:  # the threads divide one budget
            held += min(self._ledger.bytes_held - held, context.memory // 2)
            held, memory = (own * task.threads // context.threads for own in (held, context.memory))
        timeout, workers = context.control.time_left(), self._cores()
        return Terms(task.name, memory, task.books.memory_shift, held, task.threads, workers, timeout, context.switches)

    def _launch(self, task: _Task, call: Callable[[], Choice | Report], fraction: float, is_here: bool = False) -> None:
        """A task that has all the threads of this process runs in the caller's."""
        control = self._context.control
        if is_here or (not self._is_remote and task.threads == self._context.threads):
            CONTROLS[task.name] = control
            try:
                with control.portion(self._ledger.progress, fraction):
                    answer = call()
            finally:
                del CONTROLS[task.name]
            return self._book(task, answer)
        if not self._workers:
            from ..._runtime.executors import Workers

            self._workers = Workers.on_threads(self._context.threads)
        CONTROLS[task.name] = Control(control.time_left())
        self._submitted[self._workers.submit(call)] = task
        control.tally("tasks")

    def _collect(self) -> None:
        assert self._workers
        assert self._submitted, "an open ledger has something to hand out, or a task under way"
        for future in self._workers.wait(self._submitted):
            task = self._submitted.pop(future)
            del CONTROLS[task.name]
            try:
                answer = self._workers.result(future, may_retry=task.books.deaths + 1 < MOST_DEATHS)
            except CountTimeout:
                self._context.control.raise_timeout()
            self._book(task, answer)

    def _book(self, task: _Task, answer: Choice | Report | None) -> None:
        """With no answer, the task has killed its worker, perhaps for lack of memory."""
        account, books, control = task.account, task.books, self._context.control
        books.is_choosing &= not task.is_choice
        books.deaths = 0 if answer else books.deaths + 1
        if not answer:
            books.memory_shift += 1
            control.tally("lost_tasks")
        else:
            control.absorb(answer.stats)
        if isinstance(answer, Choice):
            self._book_choice(task, answer)
        elif not task.is_choice:
            outcomes = answer.outcomes if answer else ()
            if answer and outcomes:
                books.holders.add(answer.worker)
            else:
                books.holders.clear()
            books.work += answer.work if answer else 0
            if task.name in account.running and any(own and own.refutes_forecast for own in outcomes):
                self._ledger.reopen(account)
            self._ledger.settle(account, task.name, outcomes)
        if not account.problem:
            RUNNERS.forget(self._books.pop(account, books).key)
        elif not account.plan and not (self._ledger.ready and self._ledger.ready[0] is account):
            self._ledger.ready.appendleft(account)
        if self._save and answer and (not isinstance(answer, Choice) or answer.found is not None):
            self._save()

    def _book_choice(self, task: _Task, choice: Choice) -> None:
        account, books, found = task.account, task.books, choice.found
        # A short try here leaves no hints, so that a worker takes the same path as one thread would.
        if account.problem and found is not None:
            if not account.parent or not account.parent.parent:  # the labels of a subproblem name nothing outside it
                self._context.orders.record(account.problem.labels, choice.hints)
            account.hints, books.trial_work = choice.hints, max(choice.work, tuning.TRIAL_WORK[0])
            if isinstance(found, int):
                self._ledger.finish(account, found)
            elif isinstance(found, Reduction):
                self._ledger.reduce(account, found.problems, found.rule, found.hints)
            elif isinstance(found, list) and not account.plan:
                self._ledger.reduce(account, found, None, choice.hints)
            elif isinstance(found, Pick) and (not account.plan or 4 * found.plan.forecast < account.plan.forecast):
                RUNNERS.forget(books.key)
                books.key, books.pickled, books.holders, books.work = task.name, None, set(), 0.0
                return self._ledger.adopt(account, found.plan, found.outcome)
        if isinstance(found, Pick):
            RUNNERS.forget(task.name)

    def _stop(self) -> None:
        for future, task in self._submitted.items():
            CONTROLS[task.name].interrupted = True
            future.cancel()
            future.add_done_callback(partial(_clear_away, task))
        if self._workers and not self._is_remote:
            self._workers.close()
        for books in self._books.values():
            RUNNERS.forget(books.key)


def _wanted(free: int, is_alone: bool) -> int:
    """How many units a task should leave, if the free workers have nothing else to do.

    Threads do better to share each step of a table than to slice it, so only other workers call for slices.
    """
    return 2 * free if is_alone and free > 1 else 1


def _clear_away(task: _Task, _: object) -> None:
    """Only once a stopped task has ended: it may still look for its control, or leave a runner."""
    del CONTROLS[task.name]
    RUNNERS.forget(task.name)
    RUNNERS.forget(task.books.key)
