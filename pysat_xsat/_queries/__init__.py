"""The questions that a counter answers, from the user's variables down to the engines and back."""

from .counts import CoverCounter, count, marginals
from .models import models, sample
from .preparation import Prepared, Question

__all__ = ["CoverCounter", "Prepared", "Question", "count", "marginals", "models", "sample"]
