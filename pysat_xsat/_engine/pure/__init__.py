"""The kernel in Python, for installs without a compiler. The C++ module offers the same names.

A `Cover` is the problem. `sweep_order`, `annealed_order` and `tree_order` give an order of its items and the work that
they took, and a `Plan` turns an order into steps and rates it. `Tables` carries out a plan and `DepthFirst` searches.
Both are runs: `advance` goes on for some work, and at the end there is a `result`, or with `Settings.record` a
`circuit`. Long calls take a listener, which they call now and then, and which may raise.
"""

from .depth_first import DepthFirst
from .orders import annealed_order, sweep_order, tree_order
from .plan import Plan
from .problem import Cover, Settings
from .tables import Tables

__all__ = ["Cover", "DepthFirst", "Plan", "Settings", "Tables", "annealed_order", "sweep_order", "tree_order"]
