"""Exact model counting for exactly-one formulas, as a PySAT plugin."""

from ._errors import CountInterrupted, CountTimeout, InputError, LimitError, ReadingWarning, XSATError

__version__ = "0.1.0"
__all__ = ["CountInterrupted", "CountTimeout", "InputError", "LimitError", "ReadingWarning", "XSATError"]
