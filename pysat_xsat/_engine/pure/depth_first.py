"""The depth-first strategies, on bitsets. A subclass names its strategy, which puts it in `WALKS`."""

import math
from collections.abc import Generator, Iterator
from random import Random
from typing import NamedTuple

from ..._formula.weights import Weight, product
from ..._simplify import Kind, Workspace, components, reduce
from ..problem import workspace_of
from .indexed import STEP, Indexed
from .run import Relay, Run

Count = Generator["Count", Weight, Weight]  # yields each count that it needs, and is sent the result

WALKS: dict[str, type["DepthFirst"]] = {}


class Region(NamedTuple):
    """All that the count of what is left depends on."""

    items: tuple[int, ...]  # the open exact ones
    live: int  # their options, as bits
    sides: tuple[tuple[int, int], ...]  # those that can still be broken, each with what the chosen options add


class DepthFirst(Run):
    def __init_subclass__(cls) -> None:
        WALKS[cls.name] = cls

    def __init__(self, problem: Indexed, order: list[int]) -> None:
        super().__init__(problem)
        self._rank = {item: -place for place, item in enumerate(order)}
        self._holders = _Holders(problem)
        self._cache: dict[Region, Weight] = {}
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
        region, paths, total, spent = self._whole(), 1.0, 0.0, 1.0
        while region and region.items and (options := list(_bits(region.live & self._holders[self._pick(region)]))):
            paths *= len(options)
            spent += self._work_on(region)
            total += paths * self._work_on(region)
            region = self._after(self._random.choice(options), region)
            self._problem.listener()
        self._estimates.append(total)
        return spent

    def _work_on(self, region: Region) -> float:
        return STEP * (10 + 3 * len(region.items) + 12 * len(region.sides))

    def _whole(self) -> Region | None:
        problem = self._problem
        live = int("0" + "".join("01"[alive] for alive in reversed(problem.live())), 2)
        sides = tuple((side, 0) for side in range(problem.exact, len(problem.rules)))
        return self._narrowed(Region(tuple(range(problem.exact)), live, sides), {})

    def _root(self) -> Count:
        region = self._whole()
        return (yield self._solve(region)) if region else 0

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

    def _solve(self, region: Region) -> Count:
        self.spent += self._work_on(region)
        if not region.items or region in self._cache:
            self.leaves += 1
            self.cache_hits += bool(region.items)
            return self._cache.get(region, 1)
        item = self._pick(region)
        options = list(_bits(region.live & self._holders[item]))
        self.leaves += not options
        total: Weight = 0
        self._path.append(position := [0, len(options)])
        for option in options:
            self.nodes += 1
            rest = self._after(option, region)
            weight = self._weights[option] if rest else 0
            for own in [] if not rest else self._split(rest) if len(options) > 1 else [rest]:
                if (weight := weight * (yield self._solve(own))) == 0:
                    break
            total = total + weight
            position[0] += 1
            if total != 0 and item in self._problem.hidden:
                break
        self._path.pop()
        self._cache_bytes += 300 + 8 * len(region.items) + 64 * len(region.sides) + len(self._weights) // 8
        if self._cache_bytes > self._problem.settings.memory / 6:
            self._cache, self._cache_bytes = {}, 0
        self._cache[region] = total
        return total

    def _pick(self, region: Region) -> int:
        """An item with no choice, or else the most pressing one that is not hidden, if there is one."""
        problem, best = self._problem, (True, math.inf, 0, 0)
        for item in region.items:
            left = (region.live & self._holders[item]).bit_count()
            if left < 2:
                return item
            best = min(best, (item in problem.hidden, self._rank.get(item, item >= problem.groups), left, item))
        return best[-1]

    def _after(self, option: int, region: Region) -> Region | None:
        covered, live = self._problem.items_of[option], region.live
        for item in covered:
            if item < self._problem.exact:
                live &= ~self._holders[item]
        region = Region(tuple(item for item in region.items if item not in covered), live, region.sides)
        return self._narrowed(region, covered) if region.sides else region

    def _narrowed(self, region: Region, added: dict[int, int]) -> Region | None:
        """Drops the sides that are met, and the options that would break one. None if one is broken."""
        live, sides = region.live, []
        for side, total in region.sides:
            kind, low, high = self._problem.rules[side]
            total, tiers = total + added.get(side, 0), self._holders.tiers(side)
            left = live & self._holders[side]
            if kind == Kind.COLOUR:
                live &= ~(left & ~tiers[total]) if total else -1
                sides += [(side, 0)] if left and not total else []
            elif kind == Kind.PARITY:
                if not left and total % 2 != low:
                    return None
                sides += [(side, total % 2)] if left else []
            else:
                shares = [amount * (live & mask).bit_count() for amount, mask in tiers.items()]
                least, most = (total + sum(limit(0, share) for share in shares) for limit in (min, max))
                if least > high or most < low:
                    return None
                live &= ~sum(mask for amount, mask in tiers.items() if least + amount > high or most + amount < low)
                sides += [] if low <= least and most <= high else [(side, total)]
        return Region(region.items, live, tuple(sides))

    def _split(self, region: Region) -> list[Region]:
        return [region]


class Branch(DepthFirst):
    name = "branch"


class Search(DepthFirst):
    name = "search"

    def _split(self, region: Region) -> list[Region]:
        totals = dict(region.sides)
        found: list[tuple[list[int], int]] = []
        for item in (*region.items, *totals):
            members, options = [item], region.live & self._holders[item]
            if not options:  # it is broken, or a side that has yet to be read again
                return [region]
            apart = []
            for own in found:
                if own[1] & options:
                    own[0].extend(members)
                    members, options = own[0], options | own[1]
                else:
                    apart.append(own)
            found = [*apart, (members, options)]
        return [
            Region(
                tuple(sorted(set(members) - totals.keys())),
                options,
                tuple(sorted((s, totals[s]) for s in members if s in totals)),
            )
            for members, options in found
        ]


class Guided(Search):
    name = "guided"


class Rewrite(DepthFirst):
    name = "rewrite"

    def _root(self) -> Count:
        return self._reduced(workspace_of(self._problem.given, self._weights, Relay(self._problem.listener)))

    def _reduced(self, work: Workspace) -> Count:
        self.nodes += 1
        self.spent += 100 * STEP * (1 + len(work.clauses) + len(work.plain) + len(work.variables))
        reduce(work)
        factors = [work.factor()]
        for component in () if work.refuted else components(work):
            clauses = [list(work.clauses[index]) for index in component.clauses]
            plain = [sorted(work.plain[index]) for index in component.plain]
            sides = [work.sides[index] for index in component.sides]
            shortest = min(clauses or plain or [list(sides[0].literals)], key=len)
            x = max(shortest, key=work.degree)
            total: Weight = 0
            for literal in (x, -x):
                total += yield self._reduced(
                    Workspace([*clauses, [literal]], work.weights, work.control, plain, sides=sides)
                )
            factors.append(total)
        self.leaves += len(factors) == 1
        return product(factors)


class _Holders(dict[int, int]):
    """Each item's options as bits, made when first needed."""

    def __init__(self, problem: Indexed) -> None:
        self._problem = problem
        self._tiers: dict[int, dict[int, int]] = {}

    def tiers(self, item: int) -> dict[int, int]:
        """The same, for each amount."""
        if item not in self._tiers:
            tiers = self._tiers[item] = {}
            for option, amount in self._problem.options_of[item].items():
                tiers[amount] = tiers.get(amount, 0) | 1 << option
        return self._tiers[item]

    def __missing__(self, item: int) -> int:
        self._problem.listener()
        self[item] = sum(1 << option for option in self._problem.options_of[item])
        return self[item]


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
