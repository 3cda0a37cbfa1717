"""DIMACS CNF, with XOR lines, task and weight lines, and the native constraints of PySAT's `p cnf+`."""

import json
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from ..._errors import InputError
from ..._formula import Clause
from ..._formula.limits import MAX_DECLARED_VARIABLES, MAX_LITERALS, InputLimitError
from ..._formula.literals import variables_of
from ..._runtime.control import Control
from ..deferred import DeferredSource
from ..messages import quote
from ..pools import Pool
from ..readings import Hints, read_parts
from ..source import Source
from ..values import too_many_literals
from ..written import Part, Sum
from .competition import DIRECTIVE, Annotations
from .features import read_names
from .header import KINDS, LENIENT_REMEDY, Header, doubt_header, malformed, parse_sizes
from .text import BLOCK, Text, parse_integer

_WEIGHT_LINE = r"(?im)^[ \t]*(?:w|c[ \t]+p[ \t]+weight)[ \t]"
_PLAIN_FILE = (
    "does not say what a clause means, so each was read as 'exactly one is true', though most DIMACS files hold "
    "ordinary clauses; pass reading='cnf' for those, and to confirm pass reading='xsat' or add a line 'c t xsat'"
)


def read_dimacs(text: Text, reading: str, pool: Pool | None, lenient: bool) -> Source:
    parser = _Parser(text, lenient)
    parser.parse()
    annotations = parser.annotations
    annotations.complete(parser.declared, lone_weight_implies="w" not in parser.kind)
    hints = Hints(declared=range(1, parser.declared + 1))
    if parser.kind == "cnf+":
        hints = hints._replace(reading="encoded", reason="the header is 'p cnf+'")
    elif parser.xors:
        hints = hints._replace(reading="cnf", reason="the file has XOR lines")
    part = Part(parser.clauses, None, parser.natives, xors=parser.xors)
    hints = annotations.hints(hints)
    source = read_parts([part], reading, hints, pool)
    # Unit and empty clauses mean the same under every reading.
    if reading == hints.reading == "auto" and any(len(clause) > 1 for clause in parser.clauses):
        doubted = partial(_doubt_xsat, source, text.name)
        source = doubted(Control()) if source.is_decoded else DeferredSource(doubted)
    source.doubts += parser.doubts
    annotations.apply(source)
    source.names = read_names(text.content, parser.declared)
    if pool is not None:
        source.pool_names = pool.names
    return source


def _doubt_xsat(source: Source, name: str, control: Control) -> Source:
    """Warn of the guess "xsat" even where nothing in the clauses speaks against it."""
    if not source.is_decoded:
        source = source.copy()  # copies of a counter each decode their own
        source.finish_decoding(control)
    if source.zero_is_doubtful:
        source.zero_is_doubtful = False
        source.doubts.append(f"{name} {_PLAIN_FILE}")
    return source


class _Parser:
    """Runs of lines that hold only numbers are converted in bulk, and every other line on its own."""

    def __init__(self, text: Text, lenient: bool) -> None:
        self.text = text
        self._lenient = lenient
        self.annotations = Annotations(text.name, text.error)
        self.clauses: list[Clause] = []
        self.natives: list[Sum] = []
        self.xors: list[Clause] = []
        self.doubts: list[str] = []
        self.kind = ""  # of the header; empty until it is read
        self._header: Header | None = None
        # The most variables and clauses that the file may have. Before a header that is needed, no clause may come.
        self.declared = MAX_DECLARED_VARIABLES if lenient else 0
        self._promised = MAX_LITERALS if lenient else None
        self._open: list[int] = []  # the start of a clause whose 0 is still to come
        self._size = 0
        self._ended = False  # past SATLIB's `%`

    def parse(self) -> None:
        text, content = self.text, self.text.content
        not_a_number = re.compile(r"[^-0-9 \t\n]")
        plain_comments = re.compile(rf"(?:[ \t\n]*c(?!{DIRECTIVE})[^\n]*\n){{1,1000}}")
        position = 0
        while found := not_a_number.search(content, position):
            start = max(position, content.rfind("\n", position, found.start()) + 1)
            self._read_numbers(position, start)
            if comments := plain_comments.match(content, start):
                position = comments.end()
                continue
            position = text.line_end(found.start())
            try:
                self._read_line(start, position)
            except InputError as error:
                raise text.error(start, error) from None
        self._read_numbers(position, len(content))
        if self._open:
            raise text.error_at_end("the last clause has no closing 0; is the file cut short?")
        if self._lenient:
            used = variables_of([*self.clauses, *self.xors, *(native.literals for native in self.natives)])
            self.declared = max(*used, self.annotations.top, self._header.variables if self._header else 0, 0)
        self.doubts += [doubt_header(text, fault, lenient=self._lenient) for fault in self._header_faults()]

    def _header_faults(self) -> Iterator[str]:
        header, total = self._header, self._read() + len(self.xors)
        if header is None:
            yield f"there is no valid header, so variables 1 to {self.declared} are counted"
            return
        if self.declared > header.variables:
            yield f"the header declares {header.variables} variables, but 1 to {self.declared} are counted"
        if self._is_cachet_shortfall(header.clauses - total):
            self.doubts.append(
                f"{self.text.name} has {total} clauses, not the header's {header.clauses}. That is usual where a "
                "generator for Cachet has left variables out, but check that the file is not cut short"
            )
        elif header.clauses not in (self._read(), total):  # not every writer counts the XOR lines
            hint = "; is it cut short?" * (total < header.clauses)
            yield f"the header promises {header.clauses} clauses, but the file ends after {total}{hint}"
        shown = len(self.annotations.shown() or ())
        if header.shown not in (None, shown):
            yield f"the header promises {header.shown} variables to project on, but the file names {shown}"

    def _is_cachet_shortfall(self, missing: int) -> bool:
        """Generators of Bayesian networks promise a clause for each variable that they then leave out altogether."""
        if missing <= 0 or not self.annotations.cachet:
            return False
        return missing <= self.declared - len(variables_of([*self.clauses, list(self.annotations.cachet)]))

    def _read(self) -> int:
        return len(self.clauses) + len(self.natives)

    def _read_numbers(self, start: int, end: int) -> None:
        for offset, block in self.text.blocks(start, end):
            if not block.isspace() and not self._read_in_bulk(block):
                for token in re.finditer(r"\S+", block):
                    try:
                        self._read_token(token[0])
                    except InputError as error:
                        raise self.text.error(offset + token.start(), error) from None

    def _read_in_bulk(self, block: str) -> bool:
        """Read a block in which all is well. Otherwise change nothing, and leave it to `_read_token` to say why."""
        if self._promised is None or self._ended or "-0" in block or len(block) > 2 * BLOCK:
            return False
        try:
            numbers = tuple(json.loads(f"[{','.join(block.split())}]"))  # twice as fast as `int` on each token
        except ValueError:
            return False
        closed = numbers.count(0)
        if max(numbers) > self.declared or -min(numbers) > self.declared:
            return False
        if self._read() + closed + bool(numbers[-1]) > self._promised:
            return False
        if self._size + len(numbers) > MAX_LITERALS:
            return False
        self._size += len(numbers)
        first, start = len(self.clauses), 0
        append, index = self.clauses.append, numbers.index
        for _ in range(closed):
            end = index(0, start)
            append(numbers[start:end])
            start = end + 1
        if closed and self._open:
            self.clauses[first] = (*self._open, *self.clauses[first])
            self._open = []
        self._open += numbers[start:]
        return True

    def _read_token(self, token: str) -> None:
        if self._ended and token == "0":
            return
        self._check_room(token)
        if literal := self._literal(token):
            self._open.append(literal)
        else:
            self.clauses.append(tuple(self._open))
            self._open = []

    def _check_room(self, token: str) -> None:
        if self._promised is None:
            remedy = LENIENT_REMEDY if token.lstrip("+-x").isdigit() else "; a comment line starts with 'c'"
            raise InputError(f"{quote(token)} stands before the header 'p cnf'{remedy}")
        if self._ended:
            raise InputError(f"{quote(token)} stands after the '%' that ends the formula")
        if self._read() == self._promised:
            cause = f"the header promises {self._promised} clauses, but {quote(token)} follows the last one"
            raise too_many_literals("the file") if self._lenient else InputError(cause + LENIENT_REMEDY)

    def _literal(self, token: str) -> int:
        literal = parse_integer(token, "a literal or the 0 that closes a clause")
        if abs(literal) > self.declared:
            variable = f"variable {quote(abs(literal))}"
            if self._lenient:
                raise InputLimitError(f"{variable} is past the limit of {MAX_DECLARED_VARIABLES:,}")
            raise InputError(f"{variable} is past the {self.declared} that the header declares{LENIENT_REMEDY}")
        self._size += 1
        if self._size > MAX_LITERALS:
            raise too_many_literals("the file")
        return literal

    def _read_line(self, start: int, end: int) -> None:
        first = next(self.text.tokens(start, end), "")
        tokens = self.text.tokens(start, end)
        if first[:1] in ("c", "C"):
            self.annotations.read(start, tokens)
        elif first in ("p", "P"):
            self._read_header(list(islice(tokens, 6)))
        elif first == "%" and self._promised is not None and set(islice(tokens, 3)) <= {"%", "0"}:
            self._ended = True
        elif self.kind == "cnf+" and self.text.content.find("=", start, end) >= 0:
            self._check_room(first)
            self._read_native(list(islice(tokens, MAX_LITERALS)))
        elif first in ("w", "W"):
            self.annotations.read_weight(start, list(islice(tokens, 1, 5)), cachet="w" not in self.kind)
        elif first in ("vp", "VP"):
            self.annotations.read_show(start, islice(tokens, 1, None), "vp")
        elif first[:1] in ("x", "X"):
            self._read_xor(self.text.tokens(self.text.content.index(first[0], start) + 1, end))
        else:
            for token in tokens:
                self._read_token(token)

    def _read_header(self, fields: list[str]) -> None:
        if self.kind:
            raise InputError("a second header; a file holds one formula")
        self.kind = kind = fields[1].lower() if len(fields) > 1 else ""
        if kind.startswith("wcnf") and (len(fields) > 4 or not re.search(_WEIGHT_LINE, self.text.content)):
            raise InputError(
                "this is a MaxSAT file ('p wcnf' with a top weight, or with no 'w' line); "
                "soft clauses have no meaning in a count"
            )
        if kind not in KINDS:
            raise malformed(fields)
        if task := KINDS[kind]:
            self.annotations.read_task(task, f"p {kind}")
        if "w" in kind:
            self.annotations.cachet.clear()  # the `w` lines above the header were not Cachet's either
        try:
            self._header = parse_sizes(fields)
        except InputLimitError:
            raise
        except InputError as error:
            if not self._lenient:
                raise InputError(f"{error}{LENIENT_REMEDY}") from None
        if self._header and not self._lenient:
            self.declared, self._promised = self._header.variables, self._header.clauses

    def _read_xor(self, tokens: Iterator[str]) -> None:
        """`x1 -2 3 0`: an odd number of the literals is true."""
        if self._promised is None or self._ended:
            self._check_room("x")
        literals = list(map(self._literal, tokens))
        if self._open or literals[-1:] != [0] or literals.count(0) > 1:
            raise InputError("an XOR is a line of its own, 'x LITERALS 0'")
        self.xors.append(tuple(literals[:-1]))

    def _read_native(self, fields: list[str]) -> None:
        """`1 2 3 <= 1`, or with weights `w 2*1 3*2 >= 2`."""
        if self._open or len(fields) < 2 or fields[-2] not in ("<=", ">="):
            raise InputError("a native constraint is a line of its own, 'LITERALS <= BOUND' or 'LITERALS >= BOUND'")
        bound = parse_integer(fields[-1], "a bound")
        if fields[0] == "w":
            terms = [term.partition("*") for term in fields[1:-2]]
            weights = [parse_integer(weight, "WEIGHT*LITERAL") for weight, _, _ in terms]
            literals = [self._literal(literal) for _, _, literal in terms]
        else:
            literals = [self._literal(literal) for literal in fields[:-2]]
            weights = [1] * len(literals)
        if 0 in literals:
            raise InputError("a native constraint holds 0, which is no literal")
        low, high = (bound, None) if fields[-2] == ">=" else (None, bound)
        self.natives.append(Sum(literals, weights, low, high))
