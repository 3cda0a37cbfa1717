"""Depth first on bitsets, with components and a cache. It stands in for every depth-first strategy."""

import math
from collections.abc import Generator
from random import Random

from ..._formula.weights import Weight
from .problem import STEP, Cover, Listener, Settings, bits
from .run import Run

Part = tuple[tuple[int, ...], int]  # open items, and their live options as bits


class DepthFirst(Run):
    def __init__(self, cover: Cover, strategy: str, order: list[int], settings: Settings) -> None:
        super().__init__(cover, settings)
        self._rank = {item: place for place, item in enumerate(order)}
        self._holders = _Holders(cover)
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

    def probe(self, allowance: float, listener: Listener) -> float:
        """Knuth's estimate of the work, from a random descent. Returns the work that this took."""
        (items, live), paths, total, spent = self._whole(), 1.0, 0.0, 1.0
        while items and (options := list(bits(live & self._holders[self._pick(items, live)]))):
            paths *= len(options)
            spent += 3 * STEP * len(items)
            total += paths * 3 * STEP * len(items)
            items, live = self._after(self._random.choice(options), items, live)
            listener()
        self._estimates.append(total)
        return spent

    def _whole(self) -> Part:
        flags = "".join("01"[alive] for alive in reversed(self._cover.live()))
        return tuple(range(len(self._cover.options_of))), int("0" + flags, 2)

    def _steps(self) -> Generator[None, None, Weight]:
        stack = [self._solve(*self._whole())]
        answer: Weight = 0
        resumed = False
        while stack:
            try:
                part = stack[-1].send(answer) if resumed else next(stack[-1])
            except StopIteration as finished:
                stack.pop()
                answer, resumed = finished.value, True
            else:
                stack.append(self._solve(*part))
                resumed = False
            yield
        return answer

    def _solve(self, items: tuple[int, ...], live: int) -> Generator[Part, Weight, Weight]:
        """Yields each subproblem, and is sent its count."""
        self.spent += STEP * (10 + 3 * len(items))
        if not items or items in self._cache:
            self.leaves += 1
            self.cache_hits += bool(items)
            return self._cache.get(items, 1)
        item = self._pick(items, live)
        options = list(bits(live & self._holders[item]))
        self.leaves += not options
        total: Weight = 0
        self._path.append(position := [0, len(options)])
        for option in options:
            self.nodes += 1
            product = self._weights[option]
            rest = self._after(option, items, live)
            for part in self._components(*rest) if len(options) > 1 else [rest]:
                product = product * (yield part)
                if product == 0:
                    break
            total = total + product
            position[0] += 1
            if total != 0 and item in self._cover.hidden:
                break
        self._path.pop()
        self._cache_bytes += 200 + 8 * len(items)
        if self._cache_bytes > self._settings.memory:
            self._cache, self._cache_bytes = {}, 0
        self._cache[items] = total
        return total

    def _pick(self, items: tuple[int, ...], live: int) -> int:
        """An item with no choice, or else the most pressing exact item that is not hidden, if there is one."""
        cover, best = self._cover, (True, True, 0, math.inf, 0)
        for item in items:
            left = (live & self._holders[item]).bit_count()
            if left < 2:
                return item
            if item < cover.exact:
                best = min(best, (item in cover.hidden, False, self._rank.get(item, item >= cover.groups), left, item))
        return best[-1]

    def _after(self, option: int, items: tuple[int, ...], live: int) -> Part:
        covered = self._cover.items_of[option]
        for item in covered:
            if item < self._cover.exact:
                live &= ~self._holders[item]
        return tuple(item for item in items if item not in covered), live

    def _components(self, items: tuple[int, ...], live: int) -> list[Part]:
        parts: list[tuple[list[int], int]] = []
        for item in items:
            members, options = [item], live & self._holders[item]
            if not options:
                return [((item,), 0)]
            apart = []
            for part in parts:
                if part[1] & options:
                    part[0].extend(members)
                    members, options = part[0], options | part[1]
                else:
                    apart.append(part)
            parts = [*apart, (members, options)]
        return [(tuple(sorted(members)), options) for members, options in parts]


class _Holders(dict[int, int]):
    """Each item's options as bits, made when first needed."""

    def __init__(self, cover: Cover) -> None:
        self._cover = cover

    def __missing__(self, item: int) -> int:
        self[item] = sum(1 << option for option in self._cover.options_of[item])
        return self[item]
