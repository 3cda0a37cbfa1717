"""The orbits of an item's options. Colour refinement proposes each symmetry, and it is then checked exactly."""

from collections import Counter

from ..interface import Orbits
from .indexed import STEP, Indexed

LEAST_SYMMETRY = 1.7  # options for each orbit
PATIENCE = 10  # a refinement is far dearer here than in the compiled kernel, for which the effort is meant


def find_orbits(problem: Indexed, effort: float) -> Orbits:
    search = _Search(problem, PATIENCE * effort)
    base = search.refined([hash(weight) for weight in problem.weights])
    shown = [problem.options_of[item] for item in range(problem.exact) if item not in problem.hidden]
    options = max(shown, key=lambda own: len(own) / max(1, len({base[option] for option in own})), default={})
    sizes: Counter[int] = Counter()
    for option in options:
        alike = (first for first in sizes if base[first] == base[option] and search.maps(base, first, option))
        sizes[next(alike, option)] += 1
    return list(sizes.items()) if len(options) >= LEAST_SYMMETRY * len(sizes) else [], search.spent


class _Search:
    def __init__(self, problem: Indexed, effort: float) -> None:
        self._problem, self._effort, self.spent = problem, effort, 1.0
        self._live = [option for option, weight in enumerate(problem.weights) if weight]
        self._kinds = [(*rule, item in problem.hidden) for item, rule in enumerate(problem.rules)]

    def refined(self, colours: list[int], special: int = -1) -> list[int]:
        problem, classes = self._problem, 0
        colours = [colour + (option == special) for option, colour in enumerate(colours)]
        while classes < (classes := len(set(colours))) and self.spent < self._effort:
            problem.listener()
            self.spent += 4 * STEP * sum(map(len, problem.options_of))
            items = [hash((kind, _seen(own, colours))) for kind, own in zip(self._kinds, problem.options_of)]
            colours = [hash((colour, _seen(own, items))) for colour, own in zip(colours, problem.items_of)]
        return colours

    def maps(self, base: list[int], first: int, second: int) -> bool:
        ours, theirs = self.refined(base, first), self.refined(base, second)
        while sorted(ours) == sorted(theirs) and self.spent < self._effort:
            ties = [colour for colour, times in Counter(map(ours.__getitem__, self._live)).items() if times > 1]
            if not ties:
                image = dict(zip(*(sorted(self._live, key=colours.__getitem__) for colours in (ours, theirs))))
                return image[first] == second and self._is_symmetry(image)
            ours, theirs = (self.refined(colours, colours.index(ties[0])) for colours in (ours, theirs))
        return False

    def _is_symmetry(self, image: dict[int, int]) -> bool:
        problem = self._problem
        before, after = (
            Counter(
                (kind, frozenset((name[o], amount) for o, amount in own.items()))
                for kind, own in zip(self._kinds, problem.options_of)
            )
            for name in (dict(zip(image, image)), image)
        )
        return before == after and all(problem.weights[old] == problem.weights[new] for old, new in image.items())


def _seen(neighbours: dict[int, int], colours: list[int]) -> tuple[tuple[int, int], ...]:
    return tuple(sorted((colours[other], amount) for other, amount in neighbours.items()))
