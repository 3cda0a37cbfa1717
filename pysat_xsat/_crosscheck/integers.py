"""An `IntegerEngine` as plain constraints on PySAT's own literals, with no use of the rows that the counter finds."""

from itertools import pairwise

from .._inputs.integers.system import System
from .._inputs.written import Stated


def stated_of(system: System) -> Stated:
    stated = Stated(clauses=system.clauses, sums=system.sums, xors=[(xor, True) for xor in system.xors])
    for integer, options in zip(system.integers, system.options):
        stated.exactly_one.append(options)
        stated.clauses += [(lower, -higher) for lower, higher in pairwise(integer.at_least)]
        stated.clauses += [(-option, step) for option, step in zip(options[1:], integer.at_least)]
        stated.clauses += [(-option, -step) for option, step in zip(options, integer.at_least)]
    return stated
