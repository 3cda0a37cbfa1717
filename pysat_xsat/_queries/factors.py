"""A count as a factor times powers of the counts of distinct problems."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress

from .._engine import Context, Problem, key_of
from .._engine.scheduling import Account
from .._engine.transformations import Product
from .._formula.weights import as_number, product
from .compiled import Compiled
from .components import problems_of, simplify
from .splitting import Alike, Split

FEWEST_IN_BULK = 8  # sets of weights on one shape; for fewer, a circuit does not pay
MOST_IN_BULK = 24  # variables; a larger shape may be far harder to compile than to count
LABEL_BITS = 80  # more than the labels within a component take


class Factored:
    """The count is `factor` times each problem's count to the power of its multiplicity. No weight is negative.

    Small problems come first, since one without a solution makes the rest needless. If `factor` is 0, there is none.
    """

    def __init__(self, split: Split, context: Context) -> None:
        self._reduced: list[tuple[Alike, int, list[Account]]] = []  # with its own factor, and its problems
        distinct: dict[Hashable, Account] = {}
        powers, multiplicities = split.known.copy(), Counter[Account]()
        for alike, count in _known_counts(split.asked, context):
            if powers[0]:
                break
            factor, problems = _reduce(alike, context) if count is None else (count, [])
            is_only = len(problems) == len(split.asked) == 1
            accounts = [distinct.setdefault(is_only or key_of(own, context.control), Account(own)) for own in problems]
            for account in accounts:
                multiplicities[account] += alike.times
            powers[factor] += alike.times
            if problems:
                self._reduced.append((alike, factor, accounts))
            else:
                alike.record.keep(alike.marks, factor)
        self.factor = _product_of_powers(powers.items())
        self._accounts = sorted(multiplicities, key=Account.burden) if self.factor else []
        self._multiplicities = [multiplicities[account] for account in self._accounts]

    def account(self, times: int = 1) -> Account:
        """For so many times the count."""
        return Account().with_parts(self._accounts, Product(times * self.factor, self._multiplicities))

    def keep_counts(self) -> None:
        """Those that its account has come to, for later queries."""
        for alike, factor, accounts in self._reduced:
            own = [account.count for account in accounts if account.count is not None]
            if len(own) == len(accounts) or 0 in own:
                alike.record.keep(alike.marks, product([factor, *own]))


def _product_of_powers(powers: Iterable[tuple[int, int]]) -> int:
    return product(1 << times if base == 2 else base**times for base, times in powers)


def _known_counts(asked: list[Alike], context: Context) -> Iterator[tuple[Alike, int | None]]:
    """Each with its count, if that is on record or can be had in bulk: one circuit serves for all sets of weights."""
    by_circuit: dict[Hashable, list[Alike]] = {}
    for alike in context.control.paced(sorted(asked, key=lambda own: len(own.shape.variables))):
        if (count := alike.record.count(alike.marks)) is not None:
            yield alike, count
        else:
            by_circuit.setdefault((alike.shape, alike.marks.hidden, alike.marks.assumptions), []).append(alike)
    for members in by_circuit.values():
        counts: Sequence[int | None] = [None] * len(members)
        if len(members) >= FEWEST_IN_BULK and len(members[0].shape.variables) <= MOST_IN_BULK:
            with suppress(MemoryError), context.control.portion(0, 0):
                question = members[0].question()
                compiled = Compiled(members[0].prepared(), question, [-x for x in question.variables], context)
                counts = [
                    compiled.circuit.total(compiled.leaves.of(dict(alike.marks.amounts)), context.control.check)
                    for alike in context.control.paced(members)
                ]
        yield from zip(members, counts)


def _reduce(alike: Alike, context: Context) -> tuple[int, list[Problem]]:
    work, free = alike.prepared().workspace(alike.question(), dict(alike.marks.amounts), context.control)
    simplify(work, context.memory)
    # Orders are kept by label, so the labels of two shapes must differ.
    name = alike.shape.name << LABEL_BITS
    problems = [own._replace(labels=[name + label for label in own.labels]) for own, _ in problems_of(work)]
    return as_number(work.factor()) << free, problems
