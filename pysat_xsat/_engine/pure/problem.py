"""The problem and the settings, as the Python kernel holds them."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

Listener = Callable[[], None]

STEP = 150.0  # work units in one simple step of the interpreter


class Settings(NamedTuple):
    """Only the first and third mean anything in Python."""

    memory: int
    threads: int
    record: bool
    instructions: int
    least_words: int
    least_limbs: int


class Cover:
    def __init__(
        self,
        items: Sequence[Sequence[int]],
        groups: int,
        exact: int,
        weights: Sequence[int],
        hidden: Sequence[int],
        silent: Sequence[int],
    ) -> None:
        self.groups, self.exact, self.weights = groups, exact, weights
        self.hidden, self.silent = set(hidden), set(silent)
        self.options_of = [[option for option in item if weights[option]] for item in items]
        self.items_of: list[list[int]] = [[] for _ in weights]
        for item, options in enumerate(self.options_of):
            for option in options:
                self.items_of[option].append(item)

    def live(self) -> list[bool]:
        return [weight != 0 for weight in self.weights]

    def neighbours(self, item: int) -> set[int]:
        return set().union(*map(self.items_of.__getitem__, self.options_of[item])) - {item}


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
