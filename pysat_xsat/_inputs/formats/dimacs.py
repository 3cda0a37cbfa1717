"""DIMACS CNF, with XOR lines, task and weight lines, and the native constraints of PySAT's `p cnf+`."""

import json
import re
from collections.abc import Iterator
from itertools import islice

from ..._errors import InputError
from ..._formula import Clause
from ..._formula.limits import MAX_DECLARED_VARIABLES, MAX_LITERALS, InputLimitError
from ..messages import quote
from ..pools import Pool
from ..readings import Hints, read_parts
from ..source import Source
from ..values import too_many_literals, variables_of
from ..written import Part, Sum
from .competition import Annotations, parse_integer
from .text import BLOCK, Text


def read_dimacs(text: Text, reading: str, pool: Pool | None) -> Source:
    parser = _Parser(text)
    parser.parse()
    annotations = parser.annotations
    named = annotations.complete(parser.declared)
    hints = Hints(declared=range(1, parser.declared + 1), keep=named, is_annotated=annotations.shapes_count)
    if annotations.task:
        hints = hints._replace(reading="cnf", reason="the file has a 'c t' line")
    elif parser.plus:
        hints = hints._replace(reading="encoded", reason="the header is 'p cnf+'")
    elif parser.xors or annotations.cachet:
        hints = hints._replace(reading="cnf", reason=f"the file has {'XOR' if parser.xors else 'weight'} lines")
    source = read_parts([Part(parser.clauses, None, parser.natives, xors=parser.xors)], reading, hints, pool)
    source.doubts += parser.doubts
    annotations.apply(source)
    return source


class _Parser:
    """Runs of lines that hold only numbers are converted in bulk, and every other line on its own."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.annotations = Annotations(text.name, text.error)
        self.clauses: list[Clause] = []
        self.natives: list[Sum] = []
        self.xors: list[Clause] = []
        self.doubts: list[str] = []
        self.declared = 0
        self.plus = False
        self._promised: int | None = None  # the header's number of clauses; None until it is read
        self._open: list[int] = []  # the start of a clause whose 0 is still to come
        self._size = 0
        self._ended = False  # past SATLIB's `%`

    def parse(self) -> None:
        text, content = self.text, self.text.content
        not_a_number = re.compile(r"[^-0-9 \t\n]")
        plain_comments = re.compile(r"(?:[ \t\n]*c(?![^\S\n]+(?i:t|p|ind)[^\S\n])[^\n]*\n){1,1000}")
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
        total = self._read() + len(self.xors)
        if self._is_cachet_shortfall(total):
            self.doubts.append(
                f"{text.name} has {total} clauses, not the header's {self._promised}. That is usual where a generator "
                "for Cachet has left variables out, but check that the file is not cut short"
            )
        elif self._promised not in (self._read(), total):  # not every writer counts the XOR lines
            hint = "; is it cut short?" * (total < (self._promised or 0))
            raise text.error_at_end(
                f"the header promises {self._promised} clauses, but the file ends after {total}{hint}"
            )

    def _is_cachet_shortfall(self, total: int) -> bool:
        """Generators of Bayesian networks promise a clause for each variable that they then leave out altogether."""
        missing = (self._promised or 0) - total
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
            raise InputError(f"{quote(token)} stands before the header 'p cnf'; a comment line starts with 'c'")
        if self._ended:
            raise InputError(f"{quote(token)} stands after the '%' that ends the formula")
        if self._read() == self._promised:
            raise InputError(f"the header promises {self._promised} clauses, but {quote(token)} follows the last one")

    def _literal(self, token: str) -> int:
        literal = parse_integer(token, "a literal or the 0 that closes a clause")
        if abs(literal) > self.declared:
            raise InputError(f"variable {quote(abs(literal))} is past the {self.declared} that the header declares")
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
        elif self.plus and self.text.content.find("=", start, end) >= 0:
            self._check_room(first)
            self._read_native(list(islice(tokens, MAX_LITERALS)))
        elif first in ("w", "W"):
            self.annotations.read_weight(start, list(islice(tokens, 1, 5)), cachet=True)
        elif first[:1] in ("x", "X"):
            self._read_xor(self.text.tokens(self.text.content.index(first[0], start) + 1, end))
        else:
            for token in tokens:
                self._read_token(token)

    def _read_header(self, fields: list[str]) -> None:
        if self._promised is not None:
            raise InputError("a second header; a file holds one formula")
        kind = fields[1].lower() if len(fields) > 1 else ""
        if kind.startswith("wcnf"):
            raise InputError("this is a MaxSAT file (p wcnf); soft clauses have no meaning in a count")
        if kind not in ("cnf", "cnf+") or len(fields) not in (4, 5):
            raise InputError(f"the header must be 'p cnf VARIABLES CLAUSES', not {quote(' '.join(fields))}")
        declared, promised, *_ = numbers = [parse_integer(field, "a number in the header") for field in fields[2:]]
        if min(numbers) < 0:
            raise InputError("the numbers in the header cannot be negative")
        if declared > MAX_DECLARED_VARIABLES:
            raise InputLimitError(f"{quote(declared)} variables are past the limit of {MAX_DECLARED_VARIABLES:,}")
        if promised > MAX_LITERALS:
            raise too_many_literals(f"a formula of {quote(promised)} clauses")
        self.declared, self._promised, self.plus = declared, promised, kind == "cnf+"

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
