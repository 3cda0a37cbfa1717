"""The comments of the Model Counting Competition's format: `c t`, `c p show` and `c p weight`."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from .._errors import InputError
from .._formula.limits import MAX_DECLARED_VARIABLES, MAX_TOKEN_LENGTH, InputLimitError
from .messages import quote, warn
from .source import Source
from .text import Text
from .values import parse_weight

TASKS = ("mc", "wmc", "pmc", "pwmc")


def parse_integer(token: str, expected: str) -> int:
    """Stricter than `int`, which also takes underscores and the digits of other scripts."""
    if len(token) > MAX_TOKEN_LENGTH:
        raise InputLimitError(f"{quote(token)} is past the limit of {MAX_TOKEN_LENGTH:,} characters")
    digits = token[1:] if token[:1] in ("+", "-") else token
    if not (digits.isascii() and digits.isdigit()) or (token[0] == "-" and not int(digits)):
        raise InputError(f"expected {expected}, found {quote(token)}")
    return int(token)


class Annotations:
    """What the comments of one file ask for. They may stand anywhere, even before the header."""

    def __init__(self, text: Text) -> None:
        self.task: str | None = None
        self._text = text
        self._shown: set[int] | None = None
        self._weights: dict[int, int | Fraction] = {}
        self._first_seen: dict[int, int] = {}  # the offset at which each variable is first named
        self._weight_offsets: dict[int, int] = {}
        self._has_ind = False

    def read(self, offset: int, tokens: Iterator[str]) -> None:
        """Take in one comment line."""
        match list(islice(tokens, 3)):
            case ["c", "t", task] if task.lower() in TASKS or ("mc" in task and next(tokens, None) is None):
                self._read_task(task.lower())
            case ["c", "p", "show"]:
                self._read_show(offset, tokens)
            case ["c", "p", "weight"]:
                self._read_weight(offset, list(islice(tokens, 4)))
            case ["c", "ind", first] if first.isdigit():
                self._has_ind = True

    def _read_task(self, task: str) -> None:
        if task not in TASKS:
            raise InputError(f"the task {quote(task)} is not supported; it must be mc, wmc, pmc or pwmc")
        if self.task not in (None, task):
            raise InputError(f"the task is {task} here, but {self.task} on an earlier line")
        self.task = task

    def _read_show(self, offset: int, tokens: Iterator[str]) -> None:
        if self._shown is None:
            self._shown = set()
        for token in tokens:
            variable = parse_integer(token, "a variable after 'c p show'")
            if variable < 0:
                raise InputError(f"'c p show' takes variables, not the negative literal {quote(variable)}")
            if variable:
                self._name(variable, offset)
                self._shown.add(variable)
            elif next(tokens, None) is not None:
                raise InputError("'c p show' goes on after its closing 0")

    def _read_weight(self, offset: int, fields: list[str]) -> None:
        if len(fields) < 2 or fields[2:] not in ([], ["0"]):
            raise InputError("a weight line must be 'c p weight LITERAL WEIGHT 0'")
        literal = parse_integer(fields[0], "a literal after 'c p weight'")
        if not literal:
            raise InputError("0 is no literal, so it cannot have a weight")
        self._name(abs(literal), offset)
        weight = parse_weight(fields[1], f"the weight of literal {literal}")
        if self._weights.setdefault(literal, weight) != weight:
            raise InputError(f"literal {literal} has a different weight on an earlier line")
        self._weight_offsets[literal] = offset

    def _name(self, variable: int, offset: int) -> None:
        if variable > MAX_DECLARED_VARIABLES:
            raise InputLimitError(f"variable {quote(variable)} is past the limit of {MAX_DECLARED_VARIABLES:,}")
        self._first_seen.setdefault(variable, offset)

    def complete(self, declared: int) -> set[int]:
        """Check the comments against the header and fill in implied weights. Returns the variables that they name."""
        for variable, offset in self._first_seen.items():
            if variable > declared:
                raise self._text.error(offset, f"variable {variable} is past the {declared} that the header declares")
        for literal, offset in self._weight_offsets.items():
            if -literal not in self._weights:
                if not 0 < self._weights[literal] < 1:
                    raise self._text.error(
                        offset,
                        f"literal {-literal} needs a weight too: it is implied only when that of literal {literal} "
                        "is strictly between 0 and 1",
                    )
                self._weights[-literal] = 1 - self._weights[literal]
        return set(self._first_seen)

    def apply(self, source: Source) -> None:
        """Lines that are present are always honoured, whatever the task line says."""
        stated = self.task or ""
        projected = self._shown is not None
        source.projection = None if self._shown is None else sorted(self._shown)
        source.weights = self._weights or None
        source.task = "p" * (projected or "p" in stated) + "w" * (bool(self._weights) or "w" in stated) + "mc"
        name = self._text.name
        if stated and source.task != stated:
            warn(f"{name} says 'c t {stated}', but its 'c p' lines make the task {source.task}; they are honoured")
        if "p" in stated and not projected:
            warn(f"{name} says 'c t {stated}' but has no 'c p show' line, so every variable is counted")
        if self._has_ind and not projected:
            warn(f"{name} has 'c ind' lines, which are ignored; write 'c p show' to project on those variables")
