"""Twins: two items that can change places in what is left of a problem, while all other items stay where they are."""

from collections import Counter
from collections.abc import Collection, Iterable

from ..._simplify import Kind
from ..interface import Order
from .indexed import STEP, Indexed


def twin_classes(problem: Indexed, items: Iterable[int], decided: Collection[int]) -> list[list[int]]:
    """The classes of two or more."""
    classes: dict[object, list[list[int]]] = {}
    met: dict[int, int] = {}  # as bits, the constraints that share an option with each: twins meet the same
    signs = (1 << problem.exact) - (1 << problem.groups)
    for item in sorted(items):
        problem.listener()
        if problem.groups <= item < problem.exact or problem.rules[item].kind == Kind.COLOUR:
            continue
        own = _options(problem, item, item, decided)
        alike = classes.setdefault((problem.rules[item], own.total()), [])
        holders = {i for option in problem.options_of[item] if option not in decided for i in problem.items_of[option]}
        met[item] = sum(1 << holder for holder in holders) & ~signs
        likely = (twins for twins in alike if (met[twins[0]] ^ met[item]).bit_count() <= 2)
        home = next((twins for twins in likely if _options(problem, twins[0], item, decided) == own), None)
        home.append(item) if home else alike.append([item])
    return [twins for alike in classes.values() for twins in alike if len(twins) > 1]


def twin_order(problem: Indexed) -> Order:
    """One item after another is finished: one that opens the fewest others, and of those the shortest."""
    plain = [item for item in range(len(problem.rules)) if not problem.groups <= item < problem.exact]
    spent = 10 * STEP * sum(map(len, problem.options_of))
    if sum(len(twins) - 1 for twins in twin_classes(problem, plain, ())) < 2:
        return [], spent
    order: list[int] = []
    unopened, left = set(plain), {item: set(problem.options_of[item]) for item in plain}
    while left := {item: options for item, options in left.items() if options}:
        problem.listener()
        spent += STEP * sum(map(len, left.values()))
        item = min(
            left, key=lambda own: (len({i for o in left[own] for i in problem.items_of[o]} & unopened), len(left[own]))
        )
        for owner in (
            [item] if item < problem.exact else [min(problem.items_of[option]) for option in sorted(left[item])]
        ):
            order.append(owner)
            for option in problem.options_of[owner]:
                unopened.difference_update(problem.items_of[option])
                for other in problem.items_of[option]:
                    left.get(other, set()).discard(option)
    return [*order, *range(problem.exact)], spent


def _options(problem: Indexed, item: int, other: int, decided: Collection[int]) -> Counter[object]:
    """The item's undecided options, as they are after it has changed places with the other."""
    swap = {item: other, other: item}

    def described(option: int, is_first: bool) -> object:
        amounts: dict[int, int] = {}
        opposite = None
        for holder, amount in problem.items_of[option].items():
            both = problem.options_of[holder]
            if problem.groups <= holder < problem.exact and len(both) == 2 and not any(o in decided for o in both):
                opposite = described(sum(both) - option, False) if is_first else None  # an untouched variable
            else:
                amounts[swap.get(holder, holder)] = amount
        return problem.weights[option], frozenset(amounts.items()), opposite

    return Counter(described(option, True) for option in problem.options_of[item] if option not in decided)
