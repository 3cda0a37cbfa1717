"""The lines that say what to count: the competition's `c t`, `c p show` and `c p weight`, `c ind`, and Cachet's `w`."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import islice

from ..._errors import InputError
from ..._formula.limits import MAX_DECLARED_VARIABLES, MAX_TOKEN_LENGTH, InputLimitError
from ..messages import quote
from ..source import Source
from ..values import parse_weight

TASKS = {"mc": "mc", "wmc": "wmc", "pmc": "pmc", "pwmc": "pwmc", "wpmc": "pwmc"}


def parse_integer(token: str, expected: str) -> int:
    """Stricter than `int`, which also takes underscores and the digits of other scripts."""
    if len(token) > MAX_TOKEN_LENGTH:
        raise InputLimitError(f"{quote(token)} is past the limit of {MAX_TOKEN_LENGTH:,} characters")
    digits = token[1:] if token[:1] in ("+", "-") else token
    if not (digits.isascii() and digits.isdigit()) or (token[0] == "-" and not int(digits)):
        raise InputError(f"expected {expected}, found {quote(token)}")
    return int(token)


class Annotations:
    """What the comments of one input ask for. They may stand anywhere, even before the header.

    `locate` makes an error from the place of a line, as it was given to `read`, and a cause.
    """

    def __init__(self, name: str, locate: Callable[[int, str], InputError]) -> None:
        self.task: str | None = None
        self.cachet: set[int] = set()  # the literals on `w` lines
        self._name, self._locate = name, locate
        self._shown: dict[str, set[int]] = {}  # by the kind of line
        self._weights: dict[int, int | Fraction] = {}
        self._first_seen: dict[int, int] = {}  # the place at which each variable is first named
        self._weight_places: dict[int, int] = {}

    @property
    def shapes_count(self) -> bool:
        return bool(self._shown or self._weights)

    def read(self, place: int, tokens: Iterator[str]) -> None:
        """Take in one comment line."""
        match [token.lower() for token in islice(tokens, 3)]:
            case ["c", "t", task] if task in TASKS or ("mc" in task and next(tokens, None) is None):
                self._read_task(task)
            case ["c", "p", "show"]:
                self._read_show(place, tokens, "c p show")
            case ["c", "p", "weight"]:
                self.read_weight(place, list(islice(tokens, 4)))
            case ["c", "ind", first] if first.removeprefix("-").isdigit():
                fields = [first, *tokens]
                if fields[-1] == "0" or all(map(str.isdigit, fields)):  # otherwise it is prose
                    self._read_show(place, iter(fields), "c ind")

    def read_weight(self, place: int, fields: list[str], *, cachet: bool = False) -> None:
        if len(fields) < 2 or fields[2:] not in ([], ["0"]):
            form = "w VARIABLE WEIGHT" if cachet else "c p weight LITERAL WEIGHT 0"
            raise InputError(f"a weight line must be '{form}'")
        literal = parse_integer(fields[0], "a literal to weigh")
        if not literal:
            raise InputError("0 is no literal, so it cannot have a weight")
        self._note(abs(literal), place)
        weight = parse_weight(fields[1], f"the weight of literal {literal}")
        if self._weights.setdefault(literal, weight) != weight:
            raise InputError(f"literal {literal} has a different weight on an earlier line")
        self._weight_places[literal] = place
        if cachet:
            self.cachet.add(literal)

    def _read_task(self, task: str) -> None:
        if task not in TASKS:
            raise InputError(f"the task {quote(task)} is not supported; it must be mc, wmc, pmc or pwmc")
        if self.task not in (None, TASKS[task]):
            raise InputError(f"the task is {task} here, but {self.task} on an earlier line")
        self.task = TASKS[task]

    def _read_show(self, place: int, tokens: Iterator[str], kind: str) -> None:
        shown = self._shown.setdefault(kind, set())
        for token in tokens:
            variable = parse_integer(token, f"a variable after '{kind}'")
            if variable < 0:
                raise InputError(f"'{kind}' takes variables, not the negative literal {quote(variable)}")
            if variable:
                self._note(variable, place)
                shown.add(variable)
            elif next(tokens, None) is not None:
                raise InputError(f"'{kind}' goes on after its closing 0")

    def _note(self, variable: int, place: int) -> None:
        if variable > MAX_DECLARED_VARIABLES:
            raise InputLimitError(f"variable {quote(variable)} is past the limit of {MAX_DECLARED_VARIABLES:,}")
        self._first_seen.setdefault(variable, place)

    def complete(self, declared: int | None) -> set[int]:
        """Check the comments against the header and fill in implied weights. Returns the variables that they name."""
        for variable, place in self._first_seen.items():
            if declared is not None and variable > declared:
                raise self._locate(place, f"variable {variable} is past the {declared} that the header declares")
        for literal, place in self._weight_places.items():
            if -literal in self._weights:
                continue
            weight = self._weights[literal]
            if literal in self.cachet and weight == -1:
                self._weights[literal] = self._weights[-literal] = 1
            elif 0 < weight < 1 or (literal in self.cachet and weight in (0, 1)):
                self._weights[-literal] = 1 - weight
            else:
                raise self._locate(
                    place,
                    f"literal {-literal} needs a weight too: it is implied only when that of literal {literal} "
                    "is strictly between 0 and 1",
                )
        return set(self._first_seen)

    def apply(self, source: Source) -> None:
        """Lines that are present are always honoured, whatever the task line says."""
        shown = self._shown.get("c p show", self._shown.get("c ind"))
        stated = self.task or ""
        source.projection = None if shown is None else sorted(shown)
        source.weights = self._weights or None
        source.task = "p" * (shown is not None or "p" in stated) + "w" * (bool(self._weights) or "w" in stated) + "mc"
        source.doubts += (f"{self._name} {doubt}" for doubt in self._doubts(source, shown))

    def _doubts(self, source: Source, shown: set[int] | None) -> Iterable[str]:
        if self.task and source.task != self.task:
            yield f"says 'c t {self.task}', but its other lines make the task {source.task}; they are honoured"
        if "p" in (self.task or "") and shown is None:
            yield f"says 'c t {self.task}' but has no 'c p show' line, so every variable is counted"
        if self._shown.get("c ind", shown) != shown:
            yield "has 'c ind' lines that differ from its 'c p show' lines, and are ignored"
        if min(self.cachet, default=0) > 0 and len(self._weights) < 2 * len(source.variables):
            yield (
                "has 'w' lines for some variables only; the literals of the others weigh 1, but 0.5 for some "
                "counters. Write 'w VARIABLE -1' or 'w VARIABLE 0.5' to say which"
            )
