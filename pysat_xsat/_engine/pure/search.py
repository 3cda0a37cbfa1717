"""Depth first on bitsets, with components and a cache."""

import math
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

from ..._formula.weights import Weight, as_number
from ..._simplify import Kind
from .indexed import STEP, Indexed
from .run import Run

Count = Generator["Count", Weight, Weight]  # yields each count that it needs, and is sent the result


class Region(NamedTuple):
    """All that the count of what is left depends on."""

    items: tuple[int, ...]  # the open exact ones
    live: int  # their options, as bits
    aggregates: tuple[tuple[int, int], ...]  # those that can still be broken, each with what the chosen options add


class _Level:
    """One branching on the stack."""

    def __init__(self, options: list[int], is_shown: bool) -> None:
        self.options, self.is_shown = options, is_shown
        self.done = 0  # of the options
        self.total: Weight = 0  # of those
        self.beside: Weight | None = None  # the weight of the open branch but for its last component, once that is open


class Search(Run):
    name = "search"

    def __init__(self, problem: Indexed) -> None:
        super().__init__(problem)
        self._rank: dict[int, int] = {}
        self._holders = _Holders(problem)
        self._cache: dict[Region, Weight] = {}
        self._cache_bytes = 0
        self.start(())

    def start(self, cube: Sequence[int]) -> None:
        self._cube, self._work = list(cube), None
        self._path: list[_Level] = []

    def guide(self, order: list[int]) -> None:
        self._rank = {item: -place for place, item in enumerate(order)}
        self.start(())

    def remainder(self) -> tuple[int, list[tuple[list[int], float]]]:
        cubes: list[tuple[list[int], float]] = []
        cube, total, factor, fraction = self._cube, 0, 1, 1.0
        for level in self._path:
            if not level.is_shown:
                break
            total, fraction = total + factor * as_number(level.total), fraction / len(level.options)
            cubes += [([*cube, option], fraction) for option in level.options[level.done + 1 :]]
            cube = [*cube, level.options[level.done]] if len(level.options) > 1 else cube
            if level.beside is None:
                break
            factor *= as_number(level.beside)
        return total, [*cubes, (cube, fraction)]

    def progress(self) -> float:
        done, size = 0.0, 1.0
        for level in self._path[:64]:
            size /= len(level.options)
            done += size * level.done
        return done

    def remaining(self) -> float:
        return math.inf

    def probe(self, allowance: float) -> float:
        return 0.0  # a random descent says nothing where components and the cache do the work

    def _work_on(self, region: Region) -> float:
        return STEP * (10 + 3 * len(region.items) + 12 * len(region.aggregates))

    def _whole(self) -> Region | None:
        problem, weights = self._problem, self._problem.given.within(self._cube).weights
        live = int("0" + "".join("01"[alive] for alive in map(bool, reversed(weights))), 2)
        aggregates = tuple((aggregate, 0) for aggregate in range(problem.exact, len(problem.rules)))
        return self._narrowed(Region(tuple(range(problem.exact)), live, aggregates), {})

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
        self._path.append(level := _Level(options, item not in self._problem.hidden))
        for level.done, option in enumerate(options):
            self.nodes += 1
            rest = self._after(option, region)
            weight = self._weights[option] if rest else 0
            parts = [] if not rest else self._split(rest) if len(options) > 1 else [rest]
            for own in parts:
                level.beside = weight if own is parts[-1] else None
                if (weight := weight * (yield self._solve(own))) == 0:
                    break
            level.total = level.total + weight
            if level.total != 0 and not level.is_shown:
                break
        total = self._path.pop().total
        self._cache_bytes += 300 + 8 * len(region.items) + 64 * len(region.aggregates) + len(self._weights) // 8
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
        region = Region(tuple(item for item in region.items if item not in covered), live, region.aggregates)
        return self._narrowed(region, covered) if region.aggregates else region

    def _narrowed(self, region: Region, added: dict[int, int]) -> Region | None:
        """Drops the aggregates that are met, and the options that would break one. None if one is broken."""
        live, aggregates = region.live, []
        for aggregate, total in region.aggregates:
            kind, low, high = self._problem.rules[aggregate]
            total, tiers = total + added.get(aggregate, 0), self._holders.tiers(aggregate)
            left = live & self._holders[aggregate]
            if kind == Kind.COLOUR:
                live &= ~(left & ~tiers[total]) if total else -1
                aggregates += [(aggregate, 0)] if left and not total else []
            elif kind == Kind.PARITY:
                if not left and total % 2 != low:
                    return None
                aggregates += [(aggregate, total % 2)] if left else []
            else:
                extremes = [amount * (live & mask).bit_count() for amount, mask in tiers.items()]
                least, most = (total + sum(limit(0, own) for own in extremes) for limit in (min, max))
                if least > high or most < low:
                    return None
                live &= ~sum(mask for amount, mask in tiers.items() if least + amount > high or most + amount < low)
                aggregates += [] if low <= least and most <= high else [(aggregate, total)]
        return Region(region.items, live, tuple(aggregates))

    def _split(self, region: Region) -> list[Region]:
        totals = dict(region.aggregates)
        found: list[tuple[list[int], int]] = []
        for item in (*region.items, *totals):
            members, options = [item], region.live & self._holders[item]
            if not options:  # it is broken, or an aggregate that has yet to be read again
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
            for members, options in sorted(found, key=lambda own: len(own[0]))
        ]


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
