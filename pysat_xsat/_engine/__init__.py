"""The fast engine: plans in Python, and leaves the inner loops to a kernel."""

from .context import Context, PlanBook, Tuning, native_kernel
from .cover import Cover, cover_of

__all__ = ["Context", "Cover", "PlanBook", "Tuning", "cover_of", "native_kernel"]
