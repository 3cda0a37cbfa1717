"""Variables by name on the command line, and in the output. A word that looks like a number is never a name."""

import json
import re
from typing import NamedTuple

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_BARE = r'[^-+.0-9"\s,][^"\s,]*'
LITERAL = rf"[+-]?(?:[1-9][0-9]{{0,18}}|{_QUOTED}|{_BARE})"
WORD = rf"[+-]?{_QUOTED}(?![^\s,])|[^\s,]+"


class Named(NamedTuple):
    sign: int
    name: str


def read_literal(word: str) -> int | Named | None:
    """None if it is neither a number nor a name."""
    if not re.fullmatch(LITERAL, word):
        return None
    sign, rest = -1 if word[0] == "-" else 1, word.lstrip("+-")
    if rest[0] in "123456789":
        return sign * int(rest)
    try:
        return Named(sign, json.loads(rest) if rest[0] == '"' else rest)
    except ValueError:
        return None


def written(name: str) -> str:
    """As one word that `read_literal` reads back."""
    is_plain = name.isprintable()
    return name if is_plain and re.fullmatch(_BARE, name) else json.dumps(name, ensure_ascii=not is_plain)
