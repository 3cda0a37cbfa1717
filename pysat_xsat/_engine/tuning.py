"""The engine's tuned numbers; those of the C++ are in kernel/core/tuning.hpp. None can change a count.

They are tuned on the workloads of benchmarks/, and checked by benchmarks/ablation.py on the held-out ones.
"""

UNTRIED = 10.0  # the estimate of a method that has had no turn, over its start-up
SCEPTICISM = 2.5  # an estimate far above the work done counts as this power of its logarithm
TURN = 0.2  # of a method's work so far: it overruns a better rival by no more
TURN_WORK = (1e5, 1e8)  # below, the interpreter's own time shows; above, progress and estimates go stale
STRIDE = 2e6  # work between two looks at the clock
START_UP = 30.0  # work for each entry of the problem before a method gets anywhere
TRIALS = 0.05  # the trials go on for this part of the time that the favourite's plan will take on all the workers
TRIAL_WORK = (1e8, 2e8, 5e9)  # the least before a pick; that for a plan with no forecast; and the most

PROBING_WORK = 2e6  # what makes an estimate good to a factor of two or so
LONG_SHOT = 1e11  # a search on a small problem of groups alone is taken to need so many times its work so far
ASSURED = 0.5  # of a very long count on ordinary CNF goes to the search, whatever the tables claim
LASTING = 1e9  # the work at which it has half of that share
SHORT_CLAUSES = 8  # the mean length up to which a decision lets "rewrite" remove many variables

GROWTH = 0.8  # a table has about 2^(GROWTH * width) states, until one is measured
PLANNING = 0.15  # at most so much planning for each unit of table work that is left
EAGERNESS = 2.0  # and so much for each unit that is done
ORDERING = 2e3  # work for each item, below which annealing and min-fill get nowhere
SLICING_OVERHEAD = 1.5  # two slices that cost more than this many wholes are not worth making
CHEAP_SLICING = 1.3  # nor at this, where only a forecast of bulky tables calls for them

TRANSFORMING = 500.0  # work for each entry that a look for symmetries, pieces or digits mostly takes
ATTEMPT_WORK = 4e3  # for each entry: the most for such a look, and for the first preprocessing
PROOF_DOUBT = (4.0, 0.25)  # the latter counts so many times as much: on groups, and on clauses
CLEAR_GAIN = 0.1  # a formula that has not shrunk by this much is not worth a new start

BOUNDED_FRACTION = 0.01  # any fixed fraction keeps the bound of docs/bound.md
