"""Counts by trying everything. A constraint is a function of the set of true literals."""

import itertools
import math


def between(literals, low, high, weights=None):
    terms = list(zip(literals, weights or itertools.repeat(1)))
    return lambda true: low <= sum(weight for literal, weight in terms if literal in true) <= high


def clause(literals, reading):
    return between(literals, 1, 1 if reading == "xsat" else math.inf)


def odd(literals):
    return lambda true: sum(literal in true for literal in literals) % 2


def variables_of(clauses):
    return sorted({abs(literal) for literals in clauses for literal in literals})


def count_models(variables, constraints, shown=None, weights=None):
    assignments = map(frozenset, itertools.product(*((variable, -variable) for variable in variables)))
    models = {true for true in assignments if all(holds(true) for holds in constraints)}
    if shown is not None:
        models = {frozenset(literal for literal in true if abs(literal) in shown) for true in models}
    return sum(math.prod((weights or {}).get(literal, 1) for literal in true) for true in models)


def count_covers(options, primary):
    """An option maps its items to a colour or None. `primary` has the least and most covers of each item."""

    def is_cover(chosen):
        colours = {item: [] for item in primary}
        for option in chosen:
            for item, colour in option.items():
                colours.setdefault(item, []).append(colour)
        return all(
            primary[item][0] <= len(own) <= primary[item][1]
            if item in primary
            else len(own) == 1 or (None not in own and len(set(own)) == 1)
            for item, own in colours.items()
        )

    usable = [option for option in options if any(item in primary for item in option)]
    return sum(is_cover(chosen) for size in range(len(usable) + 1) for chosen in itertools.combinations(usable, size))
