"""A count as the mean of a program over the roots of unity, and the summing of that."""

from collections.abc import Sequence
from itertools import chain, islice
from math import prod
from typing import NamedTuple

from ..context import Context
from .points import Points
from .primes import roots_of_unity

LANES = 16  # primes that the kernel takes at once
MOST_TERMS = 16  # that it adds up in one gate
TERM_WORK, NODE_WORK, POINT_WORK = 0.5, 1.2, 30.0  # for so many primes, or to tell whether a point leads its orbit
CALL_WORK = 2e4


class Transform(NamedTuple):
    """Nodes are numbered from 0, and a gate comes after those that it reads."""

    points: Points
    roots: Sequence[tuple[int, int]]  # (prime, root of unity). The primes' product exceeds the count
    constants: Sequence[tuple[int, int]]  # (node, value)
    powers: Sequence[tuple[int, int, int]]  # (node, coordinate, exponent)
    gates: Sequence[tuple[int, Sequence[tuple[int, int]]]]  # (node, the pairs of nodes whose products it adds)
    result: int

    def modulus(self) -> int:
        return prod(prime for prime, _ in self.roots)

    def nodes(self) -> int:
        return len(self.constants) + len(self.powers) + len(self.gates)

    def work_of_one_orbit(self) -> float:
        terms = sum(len(terms) for _, terms in self.gates)
        return self._passes() * (TERM_WORK * terms + NODE_WORK * self.nodes() + POINT_WORK)

    def bytes_needed(self) -> int:
        return 4 * LANES * (self.nodes() + self._passes() * (self.points.order + len(self.constants)))

    def is_sound(self, variables: int) -> bool:
        """Whether the kernel, which trusts its input, may be given one from a file, with at most so many variables."""
        (order, classes, is_pinned), known = self.points, {own[0] for own in (*self.constants, *self.powers)}
        gate_numbers = (number for node, terms in self.gates for number in (node, *chain.from_iterable(terms)))
        numbers = chain([order, self.result], classes, *self.roots, *self.constants, *self.powers, gate_numbers)
        if type(is_pinned) is not bool or not all(type(number) is int and number >= 0 for number in numbers):
            return False
        for node, terms in self.gates:
            if len(terms) > MOST_TERMS or not all(left in known and right in known for left, right in terms):
                return False
            known.add(node)
        return (
            known == set(range(self.nodes()))
            and self.result in known
            and 0 < min(order, *classes) <= sum(classes) <= variables
            and all(coordinate < sum(classes) and exponent < order for _, coordinate, exponent in self.powers)
            and len(self.roots) > 0
            and list(map(tuple, self.roots)) == list(islice(roots_of_unity(order), len(self.roots)))
        )

    def _passes(self) -> int:
        return -(-len(self.roots) // LANES)


class Summation:
    """Modulo the primes, what the ranges of all points add is the count."""

    def __init__(self, transform: Transform, context: Context) -> None:
        self.transform, self.orbit_work = transform, transform.work_of_one_orbit()
        self._evaluator = context.kernel.evaluator(transform, context.switches.instructions)
        self._residues = [0] * len(transform.roots)
        self.orbits, self.spent = 0, 0.0

    def add(self, ranks: range, work: float) -> range:
        """Adds the first points, for at most about this much work, and returns those that are left."""
        taken = min(ranks.stop - ranks.start, 1 + int(work / self.orbit_work))
        residues, orbits = self._evaluator.add_up(self.transform.points.at(ranks.start), taken)
        self._residues, self.orbits = list(map(sum, zip(self._residues, residues))), self.orbits + orbits
        self.spent += CALL_WORK + orbits * self.orbit_work + taken * POINT_WORK
        return range(ranks.start + taken, ranks.stop)

    def take_total(self) -> int:
        """What has been added since the last call, by the Chinese remainder theorem."""
        points, total, modulus = self.transform.points, 0, 1
        for (prime, _), residue in zip(self.transform.roots, self._residues):
            mean = residue * points.largest_orbit() * pow(points.order, -sum(points.classes), prime)
            total += modulus * ((mean - total) * pow(modulus, -1, prime) % prime)
            modulus *= prime
        self._residues = [0] * len(self._residues)
        return total
