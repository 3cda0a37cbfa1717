"""The errors and the warning that users catch."""


class XSATError(Exception):
    """Base of every error that this package raises."""


class InputError(XSATError, ValueError):
    """A formula, file or argument is not understood. The message says where and why."""


class LimitError(XSATError):
    """The input or the work is past a stated limit."""


class CountTimeout(XSATError, TimeoutError):
    """A query ran past its ``timeout``. The counter stays usable."""


class CountInterrupted(XSATError):
    """``interrupt()`` stopped a query. The counter stays usable."""


class ReadingWarning(UserWarning):
    """The formula was counted, but it may not mean what its author intended."""
