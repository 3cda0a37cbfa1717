"""The distinct clauses of a formula, and where each literal occurs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import chain

from ..._runtime.control import Control

Literals = tuple[int, ...]


def normal(literals: Iterable[int]) -> Literals:
    return tuple(sorted(set(literals)))


class ClauseIndex:
    """Clauses are numbered by first appearance. Tautologies stay: a variable in one is not an encoder's."""

    def __init__(self, clauses: Iterable[Sequence[int]], control: Control) -> None:
        self.control = control
        self.written: list[Sequence[int]] = []  # as given, with their literal order and repeats
        self.numbers: dict[Literals, int] = {}
        self.occurrences: defaultdict[int, list[int]] = defaultdict(list)
        written, numbers, occurrences = self.written, self.numbers, self.occurrences
        for clause in control.paced(clauses):
            literals = tuple(sorted(set(clause)))
            if literals not in numbers:
                numbers[literals] = number = len(written)
                written.append(clause)
                for literal in literals:
                    occurrences[literal].append(number)
        self.clauses = list(numbers)
        # The variables that occur positively. Later ones are likelier to be auxiliary, so they come first.
        self.positives = sorted((literal for literal in occurrences if literal > 0), reverse=True)

    def has(self, *literals: int) -> bool:
        return normal(literals) in self.numbers

    def holding(self, literal: int) -> list[Literals]:
        return [self.clauses[number] for number in self.occurrences[literal]]

    def lengths(self, literal: int) -> list[int]:
        return sorted([len(self.clauses[number]) for number in self.occurrences[literal]])

    def partners(self, literal: int) -> list[int]:
        """The other literal of each binary clause that holds `literal`."""
        return [clause[0] + clause[1] - literal for clause in self.holding(literal) if len(clause) == 2]

    def touching(self, variables: Collection[int]) -> set[int]:
        """The numbers of the clauses in which any of `variables` occurs."""
        occurrences = self.occurrences
        numbers: set[int] = set()
        self.control.check()
        for variable in variables:
            numbers.update(occurrences[variable], occurrences[-variable])
        return numbers

    def variables_in(self, numbers: Iterable[int]) -> set[int]:
        return set(map(abs, chain.from_iterable(map(self.clauses.__getitem__, numbers))))

    def neighbours(self, variables: set[int]) -> set[int]:
        return self.variables_in(self.touching(variables)) - variables

    def components(self, variables: set[int]) -> list[set[int]]:
        """Splits `variables` into the sets that shared clauses connect, highest variable first."""
        unseen = set(variables)
        components = []
        for seed in sorted(variables, reverse=True):
            if seed in unseen:
                component: set[int] = set()
                frontier = {seed}
                read: set[int] = set()
                while frontier:
                    component |= frontier
                    unseen -= frontier
                    numbers = self.touching(frontier) - read
                    read |= numbers
                    frontier = self.variables_in(numbers) & unseen
                components.append(component)
        return components
