"""Models by their total cost: a pass over the circuit, or where that does not fit, counts under bounds on the cost."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from .._engine import Context
from .._formula import Sum
from .._formula.polynomials import Polynomial, product_of_powers
from .._formula.sums import convert_sums
from .._simplify.grouping import LARGEST_SUM
from .compiled import Compiled
from .counts import count, count_split
from .models import models
from .preparation import Prepared, Question
from .splitting import Split, split

Costs = Mapping[int, int]

MANY = 100  # small components with costs; a circuit multiplies their polynomials term by term, so it is set aside


class Cheapest:
    """The least total `cost`, one `model` that has it, and the `count` of those that do."""

    def __init__(self, cost: int, model: list[int], count: int) -> None:
        self.cost, self.model, self.count = cost, model, count

    def __repr__(self) -> str:
        return f"Cheapest(cost={self.cost}, model={self.model}, count={self.count})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cheapest) and vars(self) == vars(other)


def count_by(
    prepared: Prepared, compiled: Compiled | None, question: Question, costs: Costs, context: Context
) -> dict[int, int]:
    """The product of the components' polynomials. Those with no cost are only counted."""
    control = context.control
    known, asked = split(prepared, question, costs, control)
    priced = [alike for alike in asked if alike.marks.amounts]
    is_many = sum(alike.times for alike in priced) >= MANY and all(alike.shape.key is not None for alike in asked)
    if compiled and not is_many:
        return _polynomial(prepared, compiled, question, costs, context)
    with control.portion(0, 0 if priced else 1):
        others = count_split(Split(known, [alike for alike in asked if not alike.marks.amounts]), context)
    powers = [({0: others}, 1)] if others > 1 else []
    for at, alike in enumerate(priced if others else ()):
        with control.portion(at / len(priced), 1 / len(priced)):
            own = _polynomial(alike.prepared(), None, alike.question(), dict(alike.marks.amounts), context)
        if not own:
            return {}
        powers.append((own, alike.times))
    return dict(product_of_powers(powers, control)) if others else {}


def _polynomial(
    prepared: Prepared, compiled: Compiled | None, question: Question, costs: Costs, context: Context
) -> Polynomial:
    with suppress(MemoryError):
        if _fit_words(costs):
            compiled = compiled or Compiled(prepared, question, costs, context)
            return dict(
                compiled.circuit.by_cost(compiled.weights(question), compiled.leaves.of(costs), context.control.check)
            )
    return dict(_rising(prepared, question, costs, context))


def cheapest(
    prepared: Prepared, compiled: Compiled | None, question: Question, costs: Costs, context: Context
) -> Cheapest | None:
    with suppress(MemoryError):
        if _fit_words(costs):
            compiled = compiled or Compiled(prepared, question, costs, context)
            best = compiled.circuit.cheapest(
                compiled.weights(question), compiled.leaves.of(costs), context.control.check
            )
            return best and Cheapest(best[0], compiled.leaves.model(best[2]), best[1])
    for cost, ways in _rising(prepared, question, costs, context):
        return Cheapest(cost, next(models(_within(prepared, costs, None, cost), question, context)), ways)
    return None


def _fit_words(costs: Costs) -> bool:
    return sum(map(abs, costs.values())) <= LARGEST_SUM


def _within(prepared: Prepared, costs: Costs, low: int | None, high: int) -> Prepared:
    bound = convert_sums([Sum(list(costs), list(costs.values()), low, high)])
    return Prepared(prepared.formula + bound)


def _rising(prepared: Prepared, question: Question, costs: Costs, context: Context) -> Iterator[tuple[int, int]]:
    """Each total cost that some model has, with how many have it. Ranges that hold a model are halved."""
    least, most = (sum(limit(0, cost) for cost in costs.values()) for limit in (min, max))
    with context.control.portion(0, 0):
        pending = [(least, most, count(prepared, question, context))]
    while pending:
        low, high, ways = pending.pop()
        if ways and low == high:
            yield low, ways
        elif ways:
            middle = (low + high) // 2
            with context.control.portion((low - least) / (most - least), 0):
                lower = count(_within(prepared, costs, low, middle), question, context)
            pending += [(middle + 1, high, ways - lower), (low, middle, lower)]
