"""The ways to turn a problem into easier ones. To add one, write its file and put it in the list."""

from .orbits import Orbits
from .polynomial import Coefficients, Polynomial
from .preprocessing import Preprocessing
from .transformation import Product, Reduction, Rule, Transformation

TRANSFORMATIONS: list[type[Transformation]] = [Preprocessing, Orbits, Polynomial]

__all__ = ["TRANSFORMATIONS", "Coefficients", "Product", "Reduction", "Rule", "Transformation"]
