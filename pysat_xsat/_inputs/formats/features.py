"""The comment lines `c 7 Name`, by which feature models name their variables."""

import re

_NAME_LINE = r"\nc[ \t]+([1-9][0-9]{0,17})\$?[ \t]+(\S[^\n]*)"  # a $ marks a generated variable


def read_names(content: str, top: int) -> dict[int, object]:
    """Prose can start with a number too. So a name may hold blanks only in a file that names most variables."""
    lines = [(int(number), name.strip()) for number, name in re.findall(_NAME_LINE, f"\n{content}")]
    single = {number: name for number, name in lines if len(name.split()) == 1}
    found = dict(lines) | single
    return dict(found if 2 * sum(number <= top for number in found) > max(top, 2) else single)
