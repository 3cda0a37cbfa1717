"""A problem that is loaded into the kernel, as methods, transformations and plans work on it."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import chain

from .._runtime.control import Control
from .context import Context, Hints
from .interface import Cut, Run, Settings
from .problem import Problem


class _Listener:
    """Passes the kernel's signs of life on. The kernel must not hold the job itself: no collector could see that."""

    def __init__(self, control: Control) -> None:
        self.control = control

    def __call__(self) -> None:
        self.control.check()


class Job:
    """Each method may leave its best order in `hints`. With `record`, runs build a circuit in place of a number."""

    def __init__(self, problem: Problem, context: Context, hints: Hints | None = None, record: bool = False) -> None:
        self.problem, self.context, self.hints, self.record = problem, context, dict(hints or {}), record
        self.size = sum(map(len, problem.scopes()))
        self.listener = _Listener(context.control)
        self.settings = Settings(context.memory, record, *context.switches.for_kernel())
        self.loaded = context.kernel.load(problem, self.settings, self.listener)

    @cached_property
    def is_mostly_clauses(self) -> bool:
        """Where clauses of two are most of a formula, they come as groups of three, with a slack in no other.

        Such groups stay groups beside a handful of longer clauses, which a method for groups can branch on first.
        """
        problem, pairs = self.problem, 0
        if len(problem.clauses) > math.log1p(self.size):
            degree = Counter(chain.from_iterable(problem.items)).__getitem__
            pairs = sum(1 in map(degree, item) for item in problem.items if len(item) == 3)
        return 3 * (sum(map(len, problem.clauses)) + 3 * pairs) > self.size

    def move_to(self, context: Context) -> None:
        """Go on under another task's control and budget."""
        self.context, self.listener.control = context, context.control
        self.loaded.set_budget(context.memory)

    def advance(self, run: Run, allowance: float) -> bool:
        """`Run.advance`, with the statistics kept."""
        nodes, leaves, cache_hits, tally = run.nodes, run.leaves, run.cache_hits, self.context.control.tally
        try:
            return run.advance(allowance)
        finally:
            tally("nodes", run.nodes - nodes)
            tally("leaves", run.leaves - leaves)
            tally("cache_hits", run.cache_hits - cache_hits)

    def halves(self, cuts: Sequence[Cut] = ()) -> list[Problem]:
        """Two problems whose solutions partition this one's: by the first of the cuts, if there are any."""
        live = self.loaded.live()
        first, second = cuts[0] if cuts else _halved(self._shortest_choice(live))
        if not first:
            raise MemoryError("the memory budget cannot hold even a single solution; raise memory_mb")
        self.context.control.tally("splits")
        dead = [option for option, alive in enumerate(live) if not alive]
        return [self.problem.without(dead + first), self.problem.without(dead + second)]

    def cuts_along(self, order: Sequence[int]) -> list[Cut]:
        """One for each exact item that leaves a choice."""
        problem, live = self.problem, self.loaded.live()
        listed = (problem.items[item] for item in order if item < problem.exact)
        return [_halved(options) for own in listed if len(options := [option for option in own if live[option]]) > 1]

    def _shortest_choice(self, live: list[bool]) -> list[int]:
        """The live options of an item with few, those that settle most first."""
        problem, paced = self.problem, self.context.control.paced
        degree, hidden = Counter(chain.from_iterable(paced(problem.items))), set(problem.hidden)
        choices = [
            (item >= problem.groups, len(options), -max(map(degree.__getitem__, options)), options)
            for item, listed in enumerate(paced(problem.items))
            if item not in hidden and len(options := [option for option in listed if live[option]]) > 1
        ]
        return sorted(min(choices)[-1], key=degree.__getitem__, reverse=True) if choices else []


def _halved(options: list[int]) -> Cut:
    return options[: len(options) // 2], options[len(options) // 2 :]
