// The kernel's tuned numbers. None can change a count. Costs in work units stand beside the loops that they measure.
#pragma once

#include <cstddef>

namespace xsat::tuning {

// Depth first.
constexpr double quantum = 2e4;                // work between two looks at what the threads share
constexpr double round_work = 4e6;             // for each thread, between two looks at the deadline
constexpr std::size_t tasks_per_thread = 128;  // subtrees differ a hundredfold in size
constexpr double lookup_work = 200;            // a cache look-up mostly misses the processor's own cache
constexpr double pocket_cost = 5e4;            // past this sum of 2^frontier, branching beats a pocket sweep
constexpr std::size_t many_nogoods = 512;      // fewer fill one block of a sheet, where they can be seen to be met

// Learning.
constexpr double activity_decay = 0.95;          // for each conflict, as in MiniSat
constexpr std::size_t tidying_conflicts = 4000;  // between two clear-outs of learned clauses
constexpr double activity_weight = 1;            // in the choice of a variable, against one open clause
constexpr double guide_weight = 100;             // the same for one level of the tree decomposition

// Symmetry.
constexpr double least_symmetry = 1.7;  // options for each orbit; a mirror alone gives a little under 2

// Tables.
constexpr double growth = 0.8;               // a table has about 2^(growth * width) states, until one is measured
constexpr double hopeless_width = 1000;      // no wider order is worth finishing, and 2^width stays finite
constexpr std::size_t most_slacks = 6;       // in one step; each doubles its choices
constexpr std::size_t most_streams = 32;     // merging reads the table once for each, and past this hashing is quicker
constexpr std::size_t most_cased_bits = 12;  // more would seldom make so few streams
constexpr std::size_t most_prefixes = 256;   // values of the leading key bits that may each get their own streams
constexpr int corner_tries = 8;   // walks from a random item to the farthest one, which mostly find three corners
constexpr double steep_rise = 2;  // of the tables beyond their widths, in the eighth of a sweep before its middle
constexpr double far_end_patience = 10;       // for both halves and their join, over the work of the first half
constexpr double wide_share = 0.3;            // a side on so many of the variables says nothing about a good order
constexpr double stray_share = 0.05;          // nor, for a sweep, do sides that are so few beside the groups
constexpr double tests_per_kill = 700;        // a dead state breeds more, so dropping one is worth many mask tests
constexpr std::size_t sifted_from = 1 << 16;  // entries of a join's table; a smaller one's index stays in the cache
constexpr int sparse_bits = 3;  // by so many, the states that a join can tell apart must outnumber its entries

// Leaps.
constexpr double least_columns = 20;    // entries for each row; with fewer, working out the additions costs too much
constexpr double least_rows = 16;       // fewer leave room for too few steps
constexpr double cells_per_entry = 16;  // in an emptier matrix, most additions are of zeros
constexpr double nodes_per_row = 16;    // to leave room for the additions of a long leap
constexpr std::size_t band_bytes = 4 << 20;   // a band should stay in the processor's cache
constexpr std::size_t most_leap = 64;         // steps; past this, what a leap costs once hardly shows
constexpr double leap_rise = 6;               // of the rows within one leap, since nothing is pruned on the way
constexpr std::size_t least_slice = 1 << 13;  // entries that are worth a thread of their own
constexpr double leap_work = 20;              // for each entry

}  // namespace xsat::tuning
