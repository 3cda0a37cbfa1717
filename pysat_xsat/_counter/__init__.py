"""The one public class, and the checks on its arguments."""

from .counter import XSATCounter

__all__ = ["XSATCounter"]
