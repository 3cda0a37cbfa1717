"""Where one long sum is all that holds the problem together, it counts each piece by what that adds to the sum.

A piece's count is then a polynomial, in which the power is what it adds. A large power of two stands for the unknown,
so any method can count it, with weights.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..._formula.polynomials import product_of_powers
from ..._runtime.control import Control
from ..._simplify import Aggregate, Kind
from .. import tuning
from ..context import Hint
from ..job import Job
from ..problem import Problem, key_of
from .pieces import pieces_of
from .transformation import Reduction, Transformation

PROBLEM_WORK = 2e5  # what the interpreter takes to set up a portfolio


class Coefficients(NamedTuple):
    """Adds up the coefficients from `low` to `high` of a product of polynomials, each of which is packed in a count."""

    sizes: Sequence[int]  # the bytes of a coefficient in each
    exponents: Sequence[int]
    low: int
    high: int

    def combine(self, counts: Sequence[int], control: Control) -> int:
        polynomials = map(_unpacked, control.paced(counts), self.sizes)
        terms = product_of_powers(zip(polynomials, self.exponents), control, self.high)
        return sum(coefficient for power, coefficient in terms if power >= self.low)


class Polynomial(Transformation):
    name = "polynomial"

    @classmethod
    def accepts(cls, job: Job) -> bool:
        has_sum = any(aggregate.kind == Kind.SUM for aggregate in job.problem.aggregates)
        return has_sum and not (job.record or job.problem.hidden or cls.name in job.hints)

    def cost(self) -> float:
        return tuning.TRANSFORMING * (self.job.size + 1)

    def attempt(self) -> Reduction | None:
        problem, control = self.job.problem, self.job.context.control
        self.spent, self.is_out = self.cost(), True
        longest = max(problem.aggregates, key=_length)
        rest = problem._replace(aggregates=[aggregate for aggregate in problem.aggregates if aggregate is not longest])
        powers, pieces = _powers(problem, longest), pieces_of(rest, control)
        pieces.sort(key=lambda own: len(own[1]))
        if len(pieces[-1][1]) > (1 - tuning.CLEAR_GAIN) * len(problem.weights):
            return None
        shapes = [_shape(piece, [powers[option] for option in options]) for piece, options in control.paced(pieces)]
        terms = 1 + min(longest.high, sum(top for _, top in shapes))
        product_bytes = terms * (100 + sum(size for size, _ in shapes))
        # Left in the key, the sum multiplies the states by its range; and a state costs as much as some 100 bytes.
        key_bytes = 100 * (1 + min(longest.high, sum(longest.amounts) - longest.low))
        widest = max(size * (top + 1) for size, top in shapes)
        if widest > key_bytes or max(product_bytes, max(shapes)[0] * sum(powers)) > self.job.context.memory // 8:
            return None
        distinct: dict[Hashable, tuple[Problem, int]] = {}
        exponents = Counter[Hashable]()
        for (piece, options), (size, _) in zip(control.paced(pieces), shapes):
            weighed = _weighed(piece, [8 * size * powers[option] for option in options])
            distinct.setdefault(key := (key_of(weighed, control), size), (weighed, size))
            exponents[key] += 1
        rule = Coefficients([size for _, size in distinct.values()], [*exponents.values()], longest.low, longest.high)
        overhead = len(distinct) * (PROBLEM_WORK + product_bytes)
        return Reduction([own for own, _ in distinct.values()], rule, {self.name: Hint([], 0.0)}, overhead=overhead)


def _unpacked(packed: int, size: int) -> dict[int, int]:
    digits = packed.to_bytes(packed.bit_length() // 8 + 1, "little")
    coefficients = (int.from_bytes(digits[at : at + size], "little") for at in range(0, len(digits), size))
    return {power: coefficient for power, coefficient in enumerate(coefficients) if coefficient}


def _length(aggregate: Aggregate) -> int:
    return len(aggregate.literals) if aggregate.kind == Kind.SUM else 0


def _powers(problem: Problem, aggregate: Aggregate) -> list[int]:
    """What each option adds. An option is not chosen just when another one of its first item is."""
    powers, owed = [0] * len(problem.weights), {}
    for literal, amount in zip(aggregate.literals, aggregate.amounts):
        if literal >= 0:
            powers[literal] += amount
        else:
            owed[~literal] = amount
    for item in problem.items if owed else ():
        own = [owed.pop(option, 0) for option in item]
        whole = sum(own)
        for option, amount in zip(item, own):
            powers[option] += whole - amount
    return powers


def _shape(piece: Problem, powers: list[int]) -> tuple[int, int]:
    """Bytes that hold the piece's count, and a limit on what it adds. Each item chooses one new option, or none."""
    bits, top, seen = 1, 0, set[int]()
    for item in piece.items:
        if fresh := [option for option in item if option not in seen]:
            seen.update(fresh)
            bits += (sum(piece.weights[option] for option in fresh) - (len(fresh) == len(item))).bit_length()
            top += max(powers[option] for option in fresh)
    return (bits + 7) // 8, top


def _weighed(piece: Problem, shifts: list[int]) -> Problem:
    weights = [weight << shift for weight, shift in zip(piece.weights, shifts)]
    return piece._replace(weights=weights, silent=[option for option, weight in enumerate(weights) if weight == 1])
