"""Parities that are written as clauses: on k variables, all 2^(k-1) with an odd number of negations, or an even one."""

from collections import Counter, defaultdict
from itertools import compress
from math import prod
from operator import not_

from .._runtime.control import Control
from .constraints import Clause, Formula
from .literals import variables_of

LONGEST = 24  # a parity of more has more clauses than an input may


def recover_parities(formula: Formula, control: Control) -> Formula:
    """The same constraints, with parities in place of such clauses. If that does not pay, the same object.

    It pays if most of their variables are in no other long constraint, since Gaussian elimination then removes those.
    The gates of a circuit stay as clauses, on which preprocessing can work.
    """
    long = [clause for clause in control.paced(formula.at_least_one) if len(clause) > 2]
    is_likely = _may_be_in_parities(long, control)
    likely = list(compress(long, is_likely))
    others = Formula(formula.exactly_one, formula.at_most_one, compress(long, map(not_, is_likely)), formula.bounds)
    held, long_scopes = variables_of(likely), (own for own in control.paced(others.scopes()) if len(own) > 2)
    if not held or 2 * len(held & variables_of(long_scopes)) >= len(held):
        return formula
    alike = defaultdict[tuple[frozenset[int], bool], set[tuple[int, ...]]](set)
    for clause in control.paced(likely):
        if len(variables := frozenset(map(abs, clause))) == len(clause):
            alike[variables, prod(clause) > 0].add(tuple(sorted(clause)))
    whole = [own for (variables, _), own in control.paced(alike.items()) if 2 * len(own) == 1 << len(variables)]
    if not whole:
        return formula
    covered, found = set[Clause]().union(*whole), Formula(*formula.lists())
    found.at_least_one = [own for own in control.paced(formula.at_least_one) if tuple(sorted(own)) not in covered]
    # One clause forbids that none of its literals is true, and the others that any even number is.
    found.parities += [min(own) for own in whole]
    return found


def _may_be_in_parities(clauses: list[Clause], control: Control) -> list[bool]:
    """A quick sieve: the clauses of one parity have equal products."""
    products = [prod(clause) if len(clause) <= LONGEST else 0 for clause in control.paced(clauses)]
    times = Counter(filter(None, products))
    return [times.get(product, 0) >= 4 for product in control.paced(products)]
