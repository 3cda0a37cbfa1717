"""A problem with its live options listed both ways."""

from ..interface import Listener, Settings
from ..problem import Problem

STEP = 150.0  # work units in one simple step of the interpreter


class Indexed:
    def __init__(self, problem: Problem, settings: Settings, listener: Listener) -> None:
        self.settings, self.listener = settings, listener
        self.groups, self.exact, self.weights = problem.groups, problem.exact, problem.weights
        self.hidden, self.silent = set(problem.hidden), set(problem.silent)
        self.options_of = [[option for option in item if self.weights[option]] for item in problem.items]
        self.items_of: list[list[int]] = [[] for _ in self.weights]
        for item, options in enumerate(self.options_of):
            for option in options:
                self.items_of[option].append(item)

    def live(self) -> list[bool]:
        return [weight != 0 for weight in self.weights]

    def neighbours(self, item: int) -> set[int]:
        self.listener()
        return set().union(*map(self.items_of.__getitem__, self.options_of[item])) - {item}
