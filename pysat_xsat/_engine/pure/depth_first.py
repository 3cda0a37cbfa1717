"""The depth-first strategies, on bitsets. A subclass names its strategy, which puts it in `WALKS`."""

import math
from collections.abc import Generator, Iterator
from random import Random

from ..._formula.weights import Weight, product
from ..._simplify import Workspace, components, reduce
from .indexed import STEP, Indexed
from .run import Relay, Run

Region = tuple[tuple[int, ...], int]  # open items, and their live options as bits
Count = Generator["Count", Weight, Weight]  # yields each count that it needs, and is sent the result

WALKS: dict[str, type["DepthFirst"]] = {}


class DepthFirst(Run):
    def __init_subclass__(cls) -> None:
        WALKS[cls.name] = cls

    def __init__(self, problem: Indexed, order: list[int]) -> None:
        super().__init__(problem)
        self._rank = {item: place for place, item in enumerate(order)}
        self._holders = _Holders(problem)
        self._cache: dict[tuple[int, ...], Weight] = {}  # the open items determine the live options
        self._cache_bytes = 0
        self._path: list[list[int]] = []  # (options done, options) at each level
        self._random = Random(1)
        self._estimates: list[float] = []

    def share(self) -> float:
        done, size = 0.0, 1.0
        for finished, branches in self._path[:64]:
            size /= branches
            done += size * finished
        return done

    def remaining(self) -> float:
        return max(sum(self._estimates) / len(self._estimates), self.spent) if self._estimates else math.inf

    def probe(self, allowance: float) -> float:
        """Knuth's estimate of the work, from a random descent. Returns the work that this took."""
        (items, live), paths, total, spent = self._whole(), 1.0, 0.0, 1.0
        while items and (options := list(_bits(live & self._holders[self._pick(items, live)]))):
            paths *= len(options)
            spent += 3 * STEP * len(items)
            total += paths * 3 * STEP * len(items)
            items, live = self._after(self._random.choice(options), items, live)
            self._problem.listener()
        self._estimates.append(total)
        return spent

    def _whole(self) -> Region:
        flags = "".join("01"[alive] for alive in reversed(self._problem.live()))
        return tuple(range(len(self._problem.options_of))), int("0" + flags, 2)

    def _root(self) -> Count:
        return self._solve(*self._whole())

    def _steps(self) -> Generator[None, None, Weight]:
        stack = [self._root()]
        answer: Weight | None = None
        while stack:
            try:
                stack.append(next(stack[-1]) if answer is None else stack[-1].send(answer))
                answer = None
            except StopIteration as finished:
                stack.pop()
                answer = finished.value
            yield
        assert answer is not None
        return answer

    def _solve(self, items: tuple[int, ...], live: int) -> Count:
        self.spent += STEP * (10 + 3 * len(items))
        if not items or items in self._cache:
            self.leaves += 1
            self.cache_hits += bool(items)
            return self._cache.get(items, 1)
        item = self._pick(items, live)
        options = list(_bits(live & self._holders[item]))
        self.leaves += not options
        total: Weight = 0
        self._path.append(position := [0, len(options)])
        for option in options:
            self.nodes += 1
            weight = self._weights[option]
            rest = self._after(option, items, live)
            for region in self._split(*rest) if len(options) > 1 else [rest]:
                if (weight := weight * (yield self._solve(*region))) == 0:
                    break
            total = total + weight
            position[0] += 1
            if total != 0 and item in self._problem.hidden:
                break
        self._path.pop()
        self._cache_bytes += 200 + 8 * len(items)
        if self._cache_bytes > self._problem.settings.memory / 6:
            self._cache, self._cache_bytes = {}, 0
        self._cache[items] = total
        return total

    def _pick(self, items: tuple[int, ...], live: int) -> int:
        """An item with no choice, or else the most pressing exact item that is not hidden, if there is one."""
        problem, best = self._problem, (True, math.inf, 0, 0)
        for item in items:
            left = (live & self._holders[item]).bit_count()
            if left < 2:
                return item
            if item < problem.exact:
                best = min(best, (item in problem.hidden, self._rank.get(item, item >= problem.groups), left, item))
        return best[-1]

    def _after(self, option: int, items: tuple[int, ...], live: int) -> Region:
        covered = self._problem.items_of[option]
        for item in covered:
            if item < self._problem.exact:
                live &= ~self._holders[item]
        return tuple(item for item in items if item not in covered), live

    def _split(self, items: tuple[int, ...], live: int) -> list[Region]:
        return [(items, live)]


class Branch(DepthFirst):
    name = "branch"


class Search(DepthFirst):
    name = "search"

    def _split(self, items: tuple[int, ...], live: int) -> list[Region]:
        found: list[tuple[list[int], int]] = []
        for item in items:
            members, options = [item], live & self._holders[item]
            if not options:
                return [((item,), 0)]
            apart = []
            for region in found:
                if region[1] & options:
                    region[0].extend(members)
                    members, options = region[0], options | region[1]
                else:
                    apart.append(region)
            found = [*apart, (members, options)]
        return [(tuple(sorted(members)), options) for members, options in found]


class Guided(Search):
    name = "guided"


class Rewrite(DepthFirst):
    """Option i is variable i + 1 of a workspace."""

    name = "rewrite"

    def _root(self) -> Count:
        clauses = [[option + 1 for option in options] for options in self._problem.options_of]
        return self._reduced(clauses, dict(enumerate(self._weights, 1)))

    def _reduced(self, clauses: list[list[int]], weights: dict[int, Weight]) -> Count:
        self.nodes += 1
        self.spent += 30 * STEP * (1 + sum(map(len, clauses)))
        reduce(work := Workspace(clauses, weights, Relay(self._problem.listener)))
        factors = [work.factor()]
        for component in () if work.refuted else components(work):
            own = [list(work.clauses[index]) for index in component.clauses]
            shortest = min(own, key=len)
            x = max(shortest, key=work.degree)
            true = yield self._reduced([*own, [x]], work.weights)
            factors.append(true + (yield self._reduced([*own, [-x]], work.weights)))
        self.leaves += len(factors) == 1
        return product(factors)


class _Holders(dict[int, int]):
    """Each item's options as bits, made when first needed."""

    def __init__(self, problem: Indexed) -> None:
        self._problem = problem

    def __missing__(self, item: int) -> int:
        self[item] = sum(1 << option for option in self._problem.options_of[item])
        return self[item]


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
