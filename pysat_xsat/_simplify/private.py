"""Private variables, which a single plain clause or aggregate holds. All that matters of them is what they add to it.

So the hidden ones only loosen their constraint, and the shown ones become one choice whose weights are closed forms.
A lone constraint goes altogether.
"""

from collections import Counter
from collections.abc import Callable
from math import prod

from .._formula.polynomials import product_of_powers
from .._formula.weights import Weight, as_number, product
from .aggregates import Aggregate, Kind
from .grouping import LARGEST_SUM
from .workspace import Workspace

Pair = tuple[Weight, Weight]  # of a literal and its opposite

FEWEST_MERGED = 3  # of a clause or parity; a weight costs the engine about as much as a second variable
FEWEST_SUMMED = 32  # of a sum; for fewer, tables are as quick
TERMS_PER_VARIABLE = 16  # of a sum's polynomial; with more, tables are quicker
COPIES = 12  # of a polynomial's bytes that multiplying it may take


def merge_private(work: Workspace, memory: int) -> bool:
    """One pass over a reduced workspace. True if it changed. Sums take `memory` bytes, and weights that are numbers."""
    private, merged = work.private_variables(), 0
    for index, clause in work.control.paced(list(work.plain.items()) if private else ()):
        if not private.isdisjoint(map(abs, clause)):
            merged += _merge_in_clause(work, index, [literal for literal in clause if abs(literal) in private])
    for index, aggregate in work.control.paced(list(work.aggregates.items()) if private else ()):
        own = {
            literal: amount for literal, amount in zip(aggregate.literals, aggregate.amounts) if abs(literal) in private
        }
        hidden = {literal: amount for literal, amount in own.items() if abs(literal) in work.hidden}
        shown = {literal: amount for literal, amount in own.items() if literal not in hidden}
        if aggregate.kind == Kind.PARITY:
            merged += _merge_in_parity(work, index, list(shown))
        elif aggregate.kind == Kind.SUM:
            merged += _widen_sum(work, index, hidden)
            merged += bool(memory) and _merge_in_sum(work, index, shown, memory)
    if merged:
        work.control.tally("private_merges", merged)
    return bool(merged)


def _merge_in_clause(work: Workspace, index: int, literals: list[int]) -> bool:
    if not work.hidden.isdisjoint(map(abs, literals)):
        work.remove_plain(index)  # the hidden one can always meet it
        return True
    if len(literals) < FEWEST_MERGED:
        return False
    work.load_plain(set(work.remove_plain(index)).difference(literals[1:]))
    _fold(work, literals, lambda x, y: (x[0] * (y[0] + y[1]) + x[1] * y[0], x[1] * y[1]))
    return True


def _merge_in_parity(work: Workspace, index: int, literals: list[int]) -> bool:
    if len(literals) < FEWEST_MERGED:
        return False
    work.replace_aggregates([index], [_without(work.aggregates[index], set(literals[1:]))])
    _fold(work, literals, lambda x, y: (x[0] * y[1] + x[1] * y[0], x[0] * y[0] + x[1] * y[1]))
    return True


def _fold(work: Workspace, literals: list[int], join: Callable[[Pair, Pair], Pair]) -> None:
    """The first literal stands for them all. They are joined in a balanced tree, which keeps most numbers short."""
    first, *others = literals
    level = [(work.weight(first), work.weight(-first)), *map(work.retire, work.control.paced(others))]
    while len(level) > 1:
        joined = list(map(join, work.control.paced(level[::2]), level[1::2]))
        level = joined + level[2 * len(joined) :]
    work.weights[first], work.weights[-first] = level[0]


def _widen_sum(work: Workspace, index: int, hidden: dict[int, int]) -> bool:
    """A hidden term lets the rest lie in the range or its amount below it. Unless they leave a gap, that is a range."""
    aggregate, gone = work.aggregates[index], set()
    low, is_open_above = aggregate.low, aggregate.high >= sum(aggregate.amounts)
    for literal in work.control.paced(sorted(hidden, key=hidden.__getitem__)):
        if is_open_above or low <= 0 or hidden[literal] <= aggregate.high - low + 1:
            low -= hidden[literal]
            gone.add(literal)
    if gone:
        work.replace_aggregates([index], [_without(aggregate, gone)._replace(low=max(low, 0))])
    return bool(gone)


def _merge_in_sum(work: Workspace, index: int, own: dict[int, int], memory: int) -> bool:
    """The terms become a group, with an option for each total that the rest of the sum can tell from the others."""
    aggregate, reach = work.aggregates[index], sum(own.values())
    rest = _without(aggregate, set(own))
    slack = sum(rest.amounts)
    if len(own) < max(FEWEST_SUMMED, 2 * slack) or (2 * slack + 2) * reach > LARGEST_SUM:
        return False
    whole, low, high = reach + slack, aggregate.low, aggregate.high
    if _highest(whole - high, whole - low, whole) < _highest(low, high, whole):  # the false literals need fewer terms
        own, low, high = {-literal: amount for literal, amount in own.items()}, whole - high, whole - low
        rest = rest._replace(literals=[-literal for literal in rest.literals])
    highest = _highest(low, high, whole)
    kinds = Counter((amount, as_number(work.weight(x)), as_number(work.weight(-x))) for x, amount in own.items())
    terms = min(highest + 1, prod(times + 1 for times in kinds.values()))
    bits = sum((true + false).bit_length() * times for (_, true, false), times in kinds.items())
    held = 2 * slack + 2 if len(kinds) == 1 else COPIES * terms
    if terms > TERMS_PER_VARIABLE * len(own) or held * bits > 8 * memory:
        return False

    powers = [
        ({exponent: weight for exponent, weight in ((0, false), (amount, true)) if weight}, times)
        for (amount, true, false), times in kinds.items()
    ]
    options, listed = Counter[int](), 0
    for total, weight in product_of_powers(powers, work.control, highest):
        listed += weight
        if total + slack >= low:
            options[low if low <= total <= high - slack else total] += weight
    if high >= whole:  # every total that is not listed meets the bound
        options[low] += product((true + false) ** times for (_, true, false), times in kinds.items()) - listed

    group = {work.new_variable(): total for total, weight in options.items() if weight}
    work.weights.update((option, options[total]) for option, total in group.items())
    adding = {option: total for option, total in group.items() if total}
    literals, amounts = [*rest.literals, *adding], [*rest.amounts, *adding.values()]
    work.replace_aggregates([index], [Aggregate(Kind.SUM, literals, amounts, low, high)])
    work.add_clause(list(group))
    for literal in work.control.paced(own):
        work.retire(literal)
    return True


def _highest(low: int, high: int, whole: int) -> int:
    """The largest total whose own weight is needed."""
    return high if high < whole else low - 1


def _without(aggregate: Aggregate, gone: set[int]) -> Aggregate:
    kept = [at for at, literal in enumerate(aggregate.literals) if literal not in gone]
    return aggregate._replace(
        literals=[aggregate.literals[at] for at in kept], amounts=[aggregate.amounts[at] for at in kept]
    )
