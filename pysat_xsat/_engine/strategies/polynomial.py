"""Where one long sum is all that holds the problem together, it counts each piece by what that adds to the sum.

A piece's count is then a polynomial, in which the power is what it adds. A large power of two stands for the unknown,
so any strategy can count it, with weights. The polynomials are multiplied with only the terms that can still matter.
"""

from itertools import repeat
from operator import add, mul

from ..._simplify import Kind, Side
from .. import tuning
from ..interface import Result
from ..pieces import pieces_of
from ..problem import Problem
from .nesting import Nesting
from .simplified import Simplified
from .strategy import Job

TERM_WORK = 80.0  # to multiply and add one coefficient, and 1 more for each word of it


class Polynomial(Nesting):
    name = "polynomial"

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.barred |= {self.name, Simplified.name}
        self._shapes: list[tuple[int, int]] = []  # of each piece: the bytes of a coefficient, and the highest power
        self._product, self._multiplied = [1], 0  # of so many pieces, from the lowest power that can matter
        self._low = self._high = 0  # the limits, less that power
        self._still_addable = 0

    @classmethod
    def accepts(cls, job: Job) -> bool:
        longest = max(job.problem.sides, key=_length, default=None)
        is_long = longest is not None and _length(longest) > tuning.LONG_SUM * len(job.problem.weights)
        return super().accepts(job) and is_long and not job.problem.hidden

    def start_up(self) -> float:
        return 50 * super().start_up()

    def prepare(self) -> None:
        problem, control = self.job.problem, self.job.context.control
        longest = max(problem.sides, key=_length)
        rest = problem._replace(sides=[side for side in problem.sides if side is not longest])
        powers, pieces = _powers(problem, longest), pieces_of(rest, control)
        self.spent += self.start_up()
        pieces.sort(key=lambda own: len(own[1]))
        self._shapes = [
            _shape(piece, [powers[option] for option in options]) for piece, options in control.paced(pieces)
        ]
        self._low, self._high, self._still_addable = longest.low, longest.high, sum(top for _, top in self._shapes)
        widest = max(size for size, _ in self._shapes)
        room = min(tuning.POLYNOMIAL_BYTES, self.job.context.memory // 8)
        numbers = (self._still_addable + 1) * (40 + sum(size for size, _ in self._shapes))
        self.is_out = len(pieces) < 2 or numbers > room or widest * sum(powers) > room
        if not self.is_out:
            self.easier = [
                _weighed(piece, [8 * size * powers[option] for option in options])
                for (piece, options), (size, _) in zip(control.paced(pieces), self._shapes)
            ]

    def advance(self, allowance: float) -> Result | None:
        limit, result = self.spent + allowance, None
        while self.spent < limit and not (result or self.is_out):
            result = super().advance(limit - self.spent)
            if self._multiplied < len(self.counts):
                self._multiply(self.counts[-1], *self._shapes[self._multiplied])
        return result

    def combined(self) -> int | None:
        return sum(self._product) if self._multiplied == len(self._shapes) else None

    def estimate(self) -> float:
        """The pieces that wait are no smaller than the one under way."""
        waiting = len(self._shapes) - self._multiplied
        return waiting * (self.spent / (self._multiplied + 10) + (self.race.remaining() if self.race else 0))

    def _multiply(self, packed: int, size: int, top: int) -> None:
        digits, old = packed.to_bytes(size * (top + 1), "little"), self._product
        product = [0] * (len(old) + top)
        for power in range(top + 1):
            if coefficient := int.from_bytes(digits[size * power : size * (power + 1)], "little"):
                self.job.context.control.check()
                terms = map(mul, old, repeat(coefficient))
                product[power : power + len(old)] = map(add, product[power : power + len(old)], terms)
                self.spent += len(old) * (TERM_WORK + max(old, default=0).bit_length() / 64)
        self._multiplied, self._still_addable = self._multiplied + 1, self._still_addable - top
        hopeless = max(0, self._low - self._still_addable)
        self._product = product[hopeless : max(0, self._high + 1)]
        self._low, self._high = self._low - hopeless, self._high - hopeless
        self.spent += tuning.RACE_WORK


def _length(side: Side) -> int:
    return len(side.literals) if side.kind == Kind.SUM else 0


def _powers(problem: Problem, side: Side) -> list[int]:
    """What each option adds. An option is not chosen just when another one of its first item is."""
    powers, owed = [0] * len(problem.weights), {}
    for literal, amount in zip(side.literals, side.amounts):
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
