"""A fast path: most large formulas repeat a few encodings, each in the encoder's own clause order."""

from collections.abc import Iterable

from ._matching import Matcher
from ._templates import Template


def find_repeats(matcher: Matcher, templates: Iterable[Template]) -> None:
    """Finds further copies of `templates` by a string search over the clause lengths."""
    index = matcher.index
    lengths = bytes([len(clause) if len(clause) < 255 else 255 for clause in index.written])
    for template in sorted(templates, key=lambda template: -len(template.core)):
        pattern = bytes(template.lengths)
        patience = len(lengths)  # clauses that false hits may read
        start = lengths.find(pattern)
        while start >= 0 and patience > 0:
            if matcher.accept_run(template, start):
                start = lengths.find(pattern, start + len(pattern))
            else:
                patience -= len(pattern)
                start = lengths.find(pattern, start + 1)
