"""MC, the paper's exhaustive search for formulas of a few clauses."""

from math import prod

from .._formula.weights import as_number
from .._simplify import Workspace


def mc(work: Workspace) -> int:
    """The weighted count of a reduced formula's clauses, without its factor.

    Choosing the true literal of each clause fixes every variable, so m clauses have at most n^m candidates.
    """
    models: list[frozenset[int]] = [frozenset()]  # the true literals of each model of the clauses so far
    for clause in work.clauses.values():
        choices = [{literal if literal == true else -literal for literal in clause} for true in clause]
        options = [(choice, {-literal for literal in choice}) for choice in choices]
        models = [
            model | choice
            for model in work.control.paced(models)
            for choice, opposites in options
            if model.isdisjoint(opposites)
        ]
    weights = {literal: as_number(weight) for literal, weight in work.weights.items()}
    return sum(prod(weights.get(literal, 1) for literal in model) for model in work.control.paced(models))
