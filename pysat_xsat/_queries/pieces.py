"""A question as a factor times independent covers."""

from collections.abc import Iterator

from .._engine import Cover, cover_of
from .._formula.weights import Leaf, Weight
from .._runtime.control import Control
from .._simplify import Workspace, components, reduce
from .definability import reveal_by_clauses, reveal_by_proof
from .preparation import Prepared, Question

MOST_GROWTH = 3  # literals for each resolution; with no limit, a chain of them can square the formula's size
PROOFS_FROM = 24  # variables; a smaller formula is searched sooner than a solver starts

Piece = tuple[Cover, list[Weight]]  # with the weights of its options as terms


def simplify(work: Workspace) -> None:
    """Reduce, and stop hiding what the shown variables determine."""
    if work.hidden:
        reveal_by_clauses(work)
    reduce(work, MOST_GROWTH)
    for reveal in (reveal_by_clauses, reveal_by_proof):
        if work.refuted or work.hidden.isdisjoint(work.variables) or len(work.variables) < PROOFS_FROM:
            return
        reveal(work)
        reduce(work, MOST_GROWTH)


def pieces_of(work: Workspace) -> list[Piece]:
    """Small ones first, since one without a solution makes the rest needless."""
    if work.refuted:
        return []
    pieces = [cover_of(work, component) for component in components(work)]
    work.control.tally("components", len(pieces))
    return sorted(pieces, key=lambda piece: len(piece[1]))


def traced_pieces(prepared: Prepared, question: Question, control: Control) -> tuple[Weight, list[Piece]]:
    """The factor and the pieces, with a leaf for each variable that is true."""
    leaves = {variable: Leaf(variable) for variable in control.paced(question.variables)}
    work, _ = prepared.workspace(question._replace(weights=leaves), control)
    reduce(work, MOST_GROWTH)
    return work.factor(), pieces_of(work)


def in_turn(pieces: list[Piece], control: Control) -> Iterator[tuple[Piece, float, float]]:
    """Each piece with the start and size of its share of the progress. Large pieces take nearly all the time."""
    sizes = [len(weights) ** 3 for _, weights in pieces]
    total, before = sum(sizes) or 1, 0
    for piece, size in zip(pieces, sizes):
        control.check(before / total)
        yield piece, before / total, size / total
        before += size
