"""The questions that a counter answers, from the user's variables down to the engines and back."""

from .counts import ProblemCounter, count, marginals
from .models import models, sample
from .preparation import Prepared, Question

__all__ = ["Prepared", "ProblemCounter", "Question", "count", "marginals", "models", "sample"]
