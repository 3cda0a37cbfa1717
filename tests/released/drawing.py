"""What the generators share."""

import random
from fractions import Fraction
from typing import NamedTuple


class Case(NamedTuple):
    call: str  # a Python expression in the names of answers.py, so that a failure can be pasted
    right: int | Fraction | None  # by brute force; None where only the reader's guess decides what is counted
    may_be_refused: bool = False


class Dice:
    """Python promises the same sequence in every version only for `random()`, so all draws are made from it."""

    def __init__(self, seed):
        self._random = random.Random(seed).random

    def chance(self, probability):
        return self._random() < probability

    def between(self, low, high):
        return low + int(self._random() * (high - low + 1))

    def pick(self, values):
        return values[self.between(0, len(values) - 1)]

    def shuffled(self, values):
        return sorted(values, key=lambda _: self._random())

    def some(self, values, low, high):
        return self.shuffled(values)[: self.between(low, high)]

    def signed(self, variables, negative=0.3):
        return [-variable if self.chance(negative) else variable for variable in variables]


def keywords(**arguments):
    return "".join(f", {name}={value!a}" for name, value in arguments.items() if value is not None)
