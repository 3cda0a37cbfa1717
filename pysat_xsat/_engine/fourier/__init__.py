"""Sums that span a narrow problem, kept in the value and not in the key.

Without those sums, the problem's count is a polynomial with one variable for each, and a product of small matrices.
The coefficients within the sums' limits add up to its mean over the roots of unity, once it is multiplied by a filter.
That is evaluated modulo primes, so it is exact. See docs/engine.md#sums-in-the-value.
"""

from .points import Points
from .run import FourierRun
from .transform import Summation, Transform

__all__ = ["FourierRun", "Points", "Summation", "Transform"]
