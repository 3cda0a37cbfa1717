"""The lines that say what to count: the task, projection, weights and multiplier, in the forms of several counters."""

import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import chain, islice

from ..._errors import InputError
from ..._formula.limits import MAX_DECLARED_VARIABLES, InputLimitError
from ..messages import quote
from ..readings import Hints
from ..source import Source
from ..values import parse_weight
from .header import LENIENT_REMEDY
from .text import parse_integer

TASKS = {"mc": "mc", "wmc": "wmc", "pmc": "pmc", "pwmc": "pwmc", "wpmc": "pwmc"}
# What follows the `c` of every comment that `Annotations.read` may act on.
DIRECTIVE = r"[^\S\n]+(?i:t|p|ind|weights|must|max|min)[^\S\n]"
_SHOW_KINDS = ("c p show", "vp", "preserved:", "c ind")  # where they differ, the first that is present holds
_NUMBER = re.compile(r"[+-]?\.?[0-9]")


class Annotations:
    """What the comments of one input ask for. They may stand anywhere, even before the header.

    `locate` makes an error from the place of a line, as it was given to `read`, and a cause.
    """

    def __init__(self, name: str, locate: Callable[[int, str | InputError], InputError]) -> None:
        self.task: str | None = None
        self.cachet: set[int] = set()  # the literals on `w` lines of Cachet's kind
        self._name, self._locate = name, locate
        self._task_line = ""  # the words that state the task
        self._says_xsat = False
        self._shown: dict[str, set[int]] = {}  # by the kind of line
        self._has_optshow = False
        self._weights: dict[int, int | Fraction] = {}
        self._weight_lists: list[tuple[int, list[str]]] = []  # miniC2D's; only the header tells them from prose
        self._listed = 0  # the number of variables that they weigh
        self._multiplier: int | Fraction | None = None
        self._first_seen: dict[int, int] = {}  # the place at which each variable is first named
        self._weight_places: dict[int, int] = {}
        self._remarks: dict[str, str] = {}  # one doubt for each kind of line

    @property
    def shapes_count(self) -> bool:
        return bool(self._shown or self._weights)

    @property
    def top(self) -> int:
        """The largest variable that a line names."""
        return max(self._first_seen, default=0)

    def shown(self) -> set[int] | None:
        return next((self._shown[kind] for kind in _SHOW_KINDS if kind in self._shown), None)

    def hints(self, otherwise: Hints) -> Hints:
        """What the lines say of the reading and the variables, once they are `complete`."""
        hints = otherwise._replace(keep=set(self._first_seen), is_annotated=self.shapes_count)
        if self._says_xsat:
            return hints._replace(reading="xsat", reason=f"{self._name} says 'c t xsat'")
        if self.task:
            return hints._replace(reading="cnf", reason=f"{self._name} says '{self._task_line}'")
        if hints.reading == "auto" and (self.cachet or self._listed or "vp" in self._shown):
            return hints._replace(reading="cnf", reason=f"{self._name} has lines for a counter of ordinary CNF")
        if hints.reading == "auto" and self._multiplier is not None:
            return hints._replace(reading="cnf", reason=f"{self._name} has the multiplier of a CNF preprocessor")
        return hints

    def read(self, place: int, tokens: Iterator[str]) -> None:
        """Take in one comment line."""
        match [token.lower() for token in islice(tokens, 3)]:
            case ["c", "t", "xsat"]:
                self._says_xsat = True
            case ["c", "t", task] if task in TASKS or ("mc" in task and next(tokens, None) is None):
                self.read_task(task, f"c t {task}")
            case ["c", "p", "show"]:
                self.read_show(place, tokens, "c p show")
            case ["c", "p", "weight"]:
                self.read_weight(place, list(islice(tokens, 4)))
            case ["c", "p", "optshow"]:
                self._has_optshow = True
            case ["c", "p", word] if word.isidentifier() and "cnf" not in word and _NUMBER.match(next(tokens, "")):
                self._remarks["c p"] = f"has a line {quote(f'c p {word}')}, which is not known here and is ignored"
            case ["c", "ind", first] if first.removeprefix("-").isdigit():
                fields = [first, *tokens]
                if fields[-1] == "0" or all(map(str.isdigit, fields)):  # otherwise it is prose
                    self.read_show(place, iter(fields), "c ind")
            case ["c", "weights", first] if _NUMBER.match(first):
                self._weight_lists.append((place, [first, *tokens]))
            case ["c", "must", "multiply"] if next(tokens, "").lower() == "by":
                self._read_multiplier(list(islice(tokens, 5)))
            case ["c", "max" | "min" as goal, first] if first.isdigit():
                fields = list(tokens)
                if fields[-1:] == ["0"] and all(map(str.isdigit, fields)):
                    self._remarks["c max"] = (
                        f"has a 'c {goal}' line, which asks for the best count over some variables' values; "
                        "it is ignored, and the count is not that optimum"
                    )

    def read_weight(self, place: int, fields: list[str], *, cachet: bool = False) -> None:
        if len(fields) < 2 or fields[2:] not in ([], ["0"]):
            form = "w VARIABLE WEIGHT" if cachet else "c p weight LITERAL WEIGHT 0"
            raise InputError(f"a weight line must be '{form}'")
        literal = parse_integer(fields[0], "a literal to weigh")
        if not literal:
            raise InputError("0 is no literal, so it cannot have a weight")
        self._weigh(place, literal, parse_weight(fields[1], f"the weight of literal {literal}"))
        if cachet:
            self.cachet.add(literal)

    def _weigh(self, place: int, literal: int, weight: int | Fraction) -> None:
        self._note(abs(literal), place)
        if self._weights.setdefault(literal, weight) != weight:
            raise InputError(f"literal {literal} has a different weight on another line")
        self._weight_places[literal] = place

    def _read_weight_list(self, place: int, fields: list[str], declared: int | None) -> None:
        """The weights of 1, -1, 2, -2 and so on."""
        if len(fields) != 2 * (declared or len(fields) // 2) or not all(map(_NUMBER.match, fields)):
            self._remarks["c weights"] = "has a 'c weights' line that is ignored: it is not two numbers a variable"
            return
        self._listed = len(fields) // 2
        literals = chain.from_iterable((variable, -variable) for variable in range(1, self._listed + 1))
        for literal, field in zip(literals, fields):
            self._weigh(place, literal, parse_weight(field, f"the weight of literal {literal}"))

    def _read_multiplier(self, fields: list[str]) -> None:
        value = " ".join(fields[:-1] if len(fields) > 1 and fields[-1] == "0" else fields)
        if power := re.fullmatch(r"2 ?(?:\*\*|\^) ?([0-9]+)", value):
            exponent = parse_integer(power[1], "an exponent")
            if exponent > MAX_DECLARED_VARIABLES:
                raise InputLimitError(f"the multiplier is past the limit of 2**{MAX_DECLARED_VARIABLES:,}")
            multiplier: int | Fraction = 1 << exponent
        elif re.fullmatch(r"[-+0-9./eE]+", value):
            multiplier = parse_weight(value, "the multiplier")
        else:
            self._remarks["c must"] = f"says to multiply by {quote(value)}, which is no number and is ignored"
            return
        if self._multiplier is not None:
            raise InputError("a second multiplier; write the one that holds, or their product, on a single line")
        self._multiplier = multiplier

    def read_task(self, task: str, words: str) -> None:
        if task not in TASKS:
            raise InputError(f"the task {quote(task)} is not supported; it must be mc, wmc, pmc, pwmc or xsat")
        if self.task not in (None, TASKS[task]):
            raise InputError(f"the task is {task} here, but {self.task} on an earlier line")
        self.task, self._task_line = TASKS[task], words

    def read_show(self, place: int, tokens: Iterator[str], kind: str) -> None:
        assert kind in _SHOW_KINDS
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

    def complete(self, declared: int | None, *, lone_weight_implies: bool = True) -> set[int]:
        """Check the comments against the header and fill in implied weights. Returns the variables that they name."""
        for place, fields in self._weight_lists:
            try:
                self._read_weight_list(place, fields, declared)
            except InputError as error:
                raise self._locate(place, error) from None
        for variable, place in self._first_seen.items():
            if declared is not None and variable > declared:
                cause = f"variable {variable} is past the {declared} that the header declares"
                raise self._locate(place, cause + LENIENT_REMEDY)
        for literal, place in self._weight_places.items():
            if -literal in self._weights:
                continue
            weight = self._weights[literal]
            if not lone_weight_implies:
                self._weights[-literal] = 1
                self._remarks["w"] = (
                    f"weighs literal {literal} but not {-literal}, which then weighs 1, but 1 - W for some counters; "
                    "give both a line"
                )
            elif literal in self.cachet and weight == -1:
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
        shown = self.shown()
        stated = self.task or ""
        source.projection = None if shown is None else sorted(shown)
        source.weights = self._weights or None
        source.multiplier = 1 if self._multiplier is None else self._multiplier
        source.task = "p" * (shown is not None or "p" in stated) + "w" * (bool(self._weights) or "w" in stated) + "mc"
        source.doubts += (f"{self._name} {doubt}" for doubt in self._doubts(source, shown))

    def _doubts(self, source: Source, shown: set[int] | None) -> Iterable[str]:
        yield from self._remarks.values()
        if self.task and source.task != self.task:
            yield f"says '{self._task_line}', but its other lines make the task {source.task}; they are honoured"
        if "p" in (self.task or "") and shown is None:
            yield f"says '{self._task_line}' but has no 'c p show' line, so every variable is counted"
        elif self._has_optshow and shown is None:
            yield "has 'c p optshow' but no 'c p show' line, so every variable is counted"
        kinds = [kind for kind in _SHOW_KINDS if kind in self._shown]
        for kind in kinds:
            if self._shown[kind] != shown:
                yield f"has '{kind}' lines that differ from its '{kinds[0]}' lines, and are ignored"
        if 0 < self._listed < len(source.variables):
            yield f"has a 'c weights' line for {self._listed} variables only; the literals of the others weigh 1"
        if min(self.cachet, default=0) > 0 and len(self._weights) < 2 * len(source.variables):
            yield (
                "has 'w' lines for some variables only; the literals of the others weigh 1, but 0.5 for some "
                "counters. Write 'w VARIABLE -1' or 'w VARIABLE 0.5' to say which"
            )
