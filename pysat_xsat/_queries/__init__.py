"""The questions that a counter answers, from the user's variables down to the engines and back."""

from .compiled import Compiled
from .costs import Cheapest, cheapest, count_by
from .counts import count, marginals
from .models import models, sample
from .nnf import write_nnf
from .preparation import Prepared, Question

__all__ = [
    "Cheapest",
    "Compiled",
    "Prepared",
    "Question",
    "cheapest",
    "count",
    "count_by",
    "marginals",
    "models",
    "sample",
    "write_nnf",
]
