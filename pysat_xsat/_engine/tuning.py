"""The engine's tuned numbers; those of the C++ are in kernel/core/tuning.hpp. None can change a count.

They are tuned on the workloads of benchmarks/families.py, and checked on benchmarks/held_out.py.
"""

UNTRIED = 10.0  # the estimate of a strategy that has had no turn, over its start-up
SCEPTICISM = 2.5  # an estimate far above the work done counts as this power of its logarithm
SLICE = 0.125  # of a strategy's work so far: it overruns a better rival by no more
SLICE_WORK = (1e5, 1e8)  # below, the interpreter's own time shows; above, progress and estimates go stale
START_UP = 30.0  # work for each entry of the problem before a strategy gets anywhere

PROBING_WORK = 2e6  # what makes an estimate good to a factor of two or so
PROBING = 0.05  # of a tree's estimated work, at most
LONG_SHOT = 1e11  # a search on a small problem of groups alone is taken to need so many times its work so far
LEAST_SHARE = 1e-12  # of a search's tree; a smaller one says no more than this does

GROWTH = 0.8  # a table has about 2^(GROWTH * width) states, until one is measured
PLANNING = 0.2  # at most so much planning for each unit of table work that is left
EAGERNESS = 2.0  # and so much for each unit that is done
PATIENCE = 8.0  # planning goes on at that pace until it is so many times what it was at its last success
ORDERING = 2e3  # work for each item, below which annealing and min-fill get nowhere
ANNEALED_ITEMS = 3000  # a move costs time in proportion to the items

SHORT_CLAUSES = 8  # the mean length up to which a decision lets "rewrite" remove many variables
FEW_SIDES = 8  # each costs "relaxed" up to two more counts
LONG_SUM = 0.1  # of the options; a shorter sum seldom holds pieces together
POLYNOMIAL_BYTES = 64 << 20  # past this, a table's few partial sums beat a coefficient for each
RACE_WORK = 2e5  # what the interpreter takes to set up a race

SYMMETRY_WORK = 1e4  # for each entry: enough to try a few hundred maps
PROOF_WORK = 1e4  # for each entry: what the first round of SAT proofs may take
CLEAR_GAIN = 0.9  # a formula that has not shrunk to this is not worth a new race

PAPER_SHARE = 0.01  # any fixed share keeps the paper's bound
PAPER_WORK = 1e4  # for each literal of one of its nodes, which are counted in Python
