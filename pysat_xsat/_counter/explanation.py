"""How an input was read, in a few lines."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction

from .._formula import Formula
from .._inputs import Source
from .._inputs.conversion import convert_stated
from .._inputs.messages import printable, quote, ranges
from .._inputs.readings import MEANINGS
from .._inputs.written import Circuit, Parity, Stated, Sum, Table

OBJECTIVE_NOTE = "the objective is ignored: every solution is counted, not only the best"
_FORMATS = {
    "dlx": "an exact cover problem, with one variable for each option",
    "opb": "linear constraints",
    "integers": "the values of Integers",
}
_COMPOUNDS = {Sum: "bound", Parity: "XOR", Table: "table", Circuit: "formula"}


class Explanation(str):
    """Text that shows as its lines at the prompt too."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def meaning(source: Source) -> str:
    return _FORMATS.get(source.format) or MEANINGS[source.reading]


def what_ran(stats: Mapping[str, float]) -> str:
    """The methods and transformations by their work, each with the problems that it finished."""
    work = {name.removeprefix("work_by_"): amount for name, amount in stats.items() if name.startswith("work_by_")}
    names = sorted(work, key=work.__getitem__, reverse=True)
    wins = {name: f" (won {won:.0f})" for name in names if (won := stats.get(f"won_by_{name}"))}
    return ", ".join(name + wins.get(name, "") for name in names)


def _number(value: int | Fraction) -> str:
    return quote(value.numerator) + f"/{quote(value.denominator)}" * (value.denominator != 1)


def _kinds(formula: Formula) -> dict[str, int]:
    pairs = sum(len(group) == 2 for group in formula.at_most_one)
    return {
        "exactly-one": len(formula.exactly_one),
        "at-most-one": len(formula.at_most_one) - pairs,
        "clause": len(formula.at_least_one) + pairs,
        "bound": len(formula.bounds),
        "XOR": len(formula.parities),
        "coloured item": len(formula.colourings),
    }


def _constraints(source: Source) -> Counter[str]:
    """A table, formula or conditional constraint is listed as itself, and not as what it has been converted to."""
    compounds = source.stated.compounds
    kinds = Counter(_kinds(source.formula))
    kinds.subtract(_kinds(convert_stated(Stated(compounds=compounds))))
    kinds.update("conditional " * bool(only_if) + _COMPOUNDS[type(constraint)] for constraint, only_if, _ in compounds)
    return kinds


def explain(source: Source, stats: Mapping[str, float], doubts: Sequence[str]) -> Explanation:
    kinds = _constraints(source)
    listed = [f"{size} {kind}{'s' * (size > 1 and '-' not in kind)}" for kind, size in kinds.items() if size]
    lines = [f"reading: {source.reading} ({meaning(source)}), because {source.reason}"] if source.reason else []
    lines += [
        f"constraints: {', '.join(listed) or 'none'}",
        f"variables counted: {ranges(source.variables)}",
        f"variables hidden: {ranges(sorted(source.auxiliary | source.hidden))}",
    ]
    if source.projection is not None:
        lines.append(f"projected on: {ranges(source.projection)}")
    if source.weights:
        lines.append(f"variables with weights: {ranges(sorted(set(map(abs, source.weights))))}")
    if source.multiplier != 1:
        lines.append(f"count multiplied by: {_number(source.multiplier)}")
    if source.objective is not None:
        lines.append(f"note: {OBJECTIVE_NOTE}")
    if strategies := what_ran(stats):
        lines.append(f"strategies so far: {strategies}")
    lines += [f"doubt: {doubt}" for doubt in doubts] or ["doubts: none"]
    return Explanation("\n".join(map(printable, lines)))
