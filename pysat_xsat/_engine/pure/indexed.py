"""A problem with its live options listed both ways."""

import math
from typing import NamedTuple

from ..._simplify import Aggregate, Kind
from ..interface import Listener, Settings
from ..problem import Problem

STEP = 150.0  # work units in one simple step of the interpreter


class Rule(NamedTuple):
    """What an item asks of the amounts of its chosen options. A clause with a negative literal is a sum here."""

    kind: Kind
    low: int
    high: float


class Indexed:
    def __init__(self, problem: Problem, settings: Settings, listener: Listener) -> None:
        self.given, self.settings, self.listener = problem, settings, listener
        self.groups, self.exact, self.weights = problem.groups, problem.exact, problem.weights
        self.hidden, self.silent = set(problem.hidden), set(problem.silent)
        self.rules = [Rule(Kind.EXACT, 1, 1)] * problem.exact
        self.options_of = [{option: 1 for option in item if self.weights[option]} for item in problem.items]
        for clause in problem.clauses:
            self._add(Aggregate(Kind.CLAUSE, clause, [1] * len(clause)))
        for aggregate in problem.aggregates:
            self._add(aggregate)
        self.items_of: list[dict[int, int]] = [{} for _ in self.weights]  # both with the amounts
        for item, options in enumerate(self.options_of):
            for option, amount in options.items():
                self.items_of[option][item] = amount
        self.is_refuted = any(
            not options and kind != Kind.COLOUR and not low <= 0 <= high
            for options, (kind, low, high) in zip(self.options_of, self.rules)
        )

    def live(self) -> list[bool]:
        return [weight != 0 for weight in self.weights]

    def neighbours(self, item: int) -> set[int]:
        self.listener()
        return set[int]().union(*map(self.items_of.__getitem__, self.options_of[item])) - {item}

    def _add(self, aggregate: Aggregate) -> None:
        kind, literals, amounts, low, high = aggregate
        shift = sum(amount for literal, amount in zip(literals, amounts) if literal < 0)
        sign = 1 if kind == Kind.PARITY else -1
        terms = ((x, amount) if x >= 0 else (~x, sign * amount) for x, amount in zip(literals, amounts))
        self.options_of.append({option: amount for option, amount in terms if self.weights[option]})
        if kind == Kind.PARITY:
            self.rules.append(Rule(kind, (low + shift) % 2, 1))
        else:
            self.rules.append(
                Rule(Kind.SUM if shift else kind, low - shift, math.inf if kind == Kind.CLAUSE else high - shift)
            )
