"""What is counted and what is still open. The count can be read off it at every moment, so a checkpoint saves it."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from ..context import Context, Hints
from ..plans import Outcome, Plan, Unit
from ..problem import Problem
from ..transformations import Rule

_FRACTION = attrgetter("fraction")


class Batch(NamedTuple):
    """The units of one task."""

    units: list[Unit]
    fraction: float


class Account:
    """A count: `total`, plus that of its plan's open units, plus that of its parts.

    The parts are added up, or combined by the `rule`. A problem with no plan is still to be given to a portfolio.
    """

    def __init__(self, problem: Problem | None = None, hints: Hints | None = None, total: int = 0) -> None:
        self.problem, self.hints, self.total = problem, hints, total
        self.count: int | None = None  # once it is closed
        self.parent: Account | None = None
        self.fraction = 1.0  # of the whole ledger's progress, what is still to come from its own problem or units
        self.rule: Rule | None = None
        self.parts: dict[Account, None] = {}
        self.open_parts = 0
        self.plan: Plan | None = None
        self.waiting = deque[Unit]()  # the next to hand out first
        self.running: dict[str, Batch] = {}  # by task
        self.parked: list[Unit] = []

    def with_parts(self, parts: "Iterable[Account]", rule: Rule | None = None) -> "Account":
        self.rule = rule
        for part in parts:
            part.parent, self.parts[part], self.open_parts = self, None, self.open_parts + 1
        return self

    def burden(self) -> int:
        return self.problem.burden() if self.problem else 0

    def units(self) -> Iterator[Unit]:
        for batch in self.running.values():
            yield from batch.units
        yield from self.waiting
        yield from self.parked

    def open_fraction(self) -> float:
        """Of its plan's work. A running total would lose the small fractions beside the large ones that have gone."""
        return _fraction_of(self.running.values()) + _fraction_of(self.waiting) + _fraction_of(self.parked)

    def bytes_held(self) -> int:
        return self.plan.bytes_held(self.units()) if self.plan else 0

    def tree(self) -> "Iterator[Account]":
        """It and all below it, each before its parts."""
        pending = [self]
        while pending:
            yield (account := pending.pop())
            pending += reversed(account.parts)


class Ledger:
    def __init__(self, root: Account, context: Context) -> None:
        self.root, self._context = root, context
        self.progress = 0.0
        self.bytes_held = 0  # by the tables in all units
        accounts = list(root.tree())
        self._spread(1.0, [account for account in accounts if account.problem])
        for account in accounts:
            self.bytes_held += account.bytes_held()
            self._regroup(account)
        for account in reversed(accounts):
            self._close_if_done(account)
        self.ready = deque(account for account in accounts if account.problem)  # may have something to hand out

    def finish(self, account: Account, count: int) -> None:
        self._clear(account)
        account.total = count
        self._close_if_done(account)

    def reduce(self, account: Account, problems: Sequence[Problem], rule: Rule | None, hints: Hints) -> None:
        """In place of all that it has, it gets these parts."""
        fraction, account.fraction = account.fraction, 0.0
        self._clear(account)
        account.rule = rule
        if self.ready and self.ready[0] is account:
            self.ready.popleft()
        self._add_parts(account, problems, hints, fraction)
        self._close_if_done(account)

    def reopen(self, account: Account) -> None:
        """In place of all that it has, it gets back its problem with no plan."""
        problem, fraction, account.fraction = account.problem, account.fraction, 0.0
        self._clear(account)
        account.problem, account.fraction = problem, fraction

    def adopt(self, account: Account, plan: Plan, outcome: Outcome) -> None:
        """In place of all that it has, it gets this plan, and the outcome of its first unit: the whole."""
        self.reopen(account)
        account.plan, account.running = plan, {"": Batch([Unit()], 1.0)}
        self.settle(account, "", [outcome])

    def take(self, account: Account, task: str, fraction: float, most: int) -> Batch:
        """The next units, up to that fraction of those that wait. One with tables goes alone.

        However many workers are idle, units that together are no more than the largest are not worth a task each.
        """
        waiting = account.waiting
        wanted = max(fraction * _fraction_of(waiting), max(map(_FRACTION, waiting)))
        units = [waiting.popleft()]
        wanted -= units[0].fraction
        while waiting and len(units) < most and not (units[0].stage or waiting[0].stage):
            if (wanted := wanted - waiting[0].fraction) < 0 and fraction < 1:
                break
            units.append(waiting.popleft())
        account.running[task] = Batch(units, _fraction_of(units))
        return account.running[task]

    def settle(self, account: Account, task: str, outcomes: Sequence[Outcome | None]) -> None:
        """Books what a task has made of its units. One with no outcome waits again."""
        if task not in account.running:  # another task has made it needless
            return
        before, batch = account.open_fraction(), account.running.pop(task).units
        self.bytes_held -= sum(map(Unit.bytes_held, batch))
        left: list[Unit] = []
        for unit, outcome in zip(batch, [*outcomes, *[None] * len(batch)]):
            outcome = outcome or Outcome(left=[unit])
            if outcome.is_for_cube:
                self._void(account, unit.cube)
            account.total += outcome.total
            left += outcome.left
            if outcome.apart:
                fraction = account.fraction * min(1.0, unit.fraction / (before or 1))
                account.fraction, before = account.fraction - fraction, before - unit.fraction
                self._add_parts(account, outcome.apart, account.hints or {}, fraction)
        self.bytes_held += sum(map(Unit.bytes_held, left))
        account.parked += (unit for unit in left if unit.is_parked())
        account.waiting.extendleft(unit for unit in reversed(left) if not unit.is_parked())
        self._regroup(account)
        after = account.open_fraction()
        self._advance(account, 1 - after / before if after < before else 0.0)
        if account.waiting and not (self.ready and self.ready[0] is account):
            self.ready.appendleft(account)
        self._close_if_done(account)

    def _regroup(self, account: Account) -> None:
        """Makes the next stage of each cube whose units are all parked."""
        if not account.parked:
            return
        assert account.plan
        busy = {unit.cube for unit in account.units() if not unit.is_parked()}
        for cube in {unit.cube for unit in account.parked} - busy:
            account.waiting.extendleft(
                account.plan.regroup([own for own in account.parked if own.cube == cube], self._context.memory)
            )
        account.parked = [unit for unit in account.parked if unit.cube in busy]

    def _void(self, account: Account, cube: tuple[int, ...]) -> None:
        self.bytes_held -= sum(unit.bytes_held() for unit in account.units() if unit.cube == cube)
        account.waiting = deque(unit for unit in account.waiting if unit.cube != cube)
        account.parked = [unit for unit in account.parked if unit.cube != cube]
        account.running = {task: batch for task, batch in account.running.items() if batch.units[0].cube != cube}

    def _add_parts(self, account: Account, problems: Sequence[Problem], hints: Hints, fraction: float) -> None:
        parts = [Account(problem, hints) for problem in problems]
        account.with_parts(parts, account.rule)
        self._spread(fraction, parts)
        self.ready.extendleft(reversed(parts))

    def _spread(self, fraction: float, accounts: list[Account]) -> None:
        burdens = list(map(Account.burden, accounts))
        whole = sum(burdens) or 1
        for account, burden in zip(accounts, burdens):
            account.fraction = fraction * (burden / whole)

    def _advance(self, account: Account, done: float) -> None:
        self.progress += account.fraction * done
        account.fraction *= 1 - done

    def _clear(self, top: Account) -> None:
        """Gives up all that is open in it and below it."""
        for account in list(top.tree()):
            self._advance(account, 1.0 if account.problem else 0.0)
            self.bytes_held -= account.bytes_held()
            account.problem = account.plan = None
            account.waiting, account.running, account.parked = deque(), {}, []
            if account is not top and account.count is None:
                account.parent = None
        top.total, top.rule, top.parts, top.open_parts = 0, None, {}, 0

    def _close_if_done(self, account: Account) -> None:
        """Closes it if nothing is open in it, and then those above it likewise."""
        while account.count is None and not (
            account.open_parts or account.running or account.waiting or account.parked
        ):
            if account.problem and not account.plan:
                return
            counts = [part.count or 0 for part in account.parts]
            total = account.plan.count_from(account.total) if account.plan else account.total
            account.count = total + (account.rule.combine(counts, self._context.control) if account.rule else 0)
            self._advance(account, 1.0 if account.problem else 0.0)
            account.problem = account.plan = None
            if not (parent := account.parent):
                return
            account.parts = {}
            parent.open_parts -= 1
            if not parent.rule:
                parent.total += account.count
                del parent.parts[account]
            elif not account.count:
                total = parent.total
                self._clear(parent)
                parent.total = total
            account = parent


def _fraction_of(some: Iterable[Unit | Batch]) -> float:
    return float(sum(map(_FRACTION, some)))
