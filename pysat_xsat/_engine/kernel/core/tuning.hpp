// The kernel's tuned numbers. None can change a count. Costs in work units stand beside the loops that they measure.
#pragma once

#include <cstddef>

namespace xsat::tuning {

constexpr double clear_gain = 0.1;    // by which a round of preprocessing or sifting must shrink things to have paid
constexpr double telling_part = 0.1;  // of the size or the work that is foreseen, from which a run's pace is believed

// Depth first.
constexpr double round_work = 4e6;         // between two looks at the deadline
constexpr double lookup_work = 200;        // a cache look-up mostly misses the processor's own cache
constexpr double base_case_cost = 5e4;     // past this sum of 2^frontier, branching beats the sweep of a base case
constexpr std::size_t many_nogoods = 512;  // fewer fill one block of a sheet, where they can be seen to be met

// Learning.
constexpr double activity_decay = 0.95;          // for each conflict, as in MiniSat
constexpr std::size_t tidying_conflicts = 4000;  // between two clear-outs of learned clauses
constexpr double guide_weight = 100;             // of a level of the tree decomposition, against one open clause
constexpr double rotation_heat = 0.8;  // at first, a move in that tree may raise its two bags' cost by about this part
constexpr int most_gates = 4;          // of one variable, that are watched for dangling
constexpr double hub_penalty = 2;      // on a width with hubs: no branch decides one, so subtrees do not fall apart

// Preprocessing.
constexpr double stage_part = 1.0 / 3;         // of the effort that is left, that a stage may take
constexpr double patience = 30;                // times its even share of a stage, for one question to the solver
constexpr std::size_t short_group = 8;         // more make too many pairs; with a hidden variable, 4 times as many
constexpr std::size_t hidden_growth = 16;      // clauses that the elimination of a hidden variable may add
constexpr std::size_t longest_resolvent = 12;  // unless a parent is as long
constexpr long least_saving = 8;               // clauses, for which a variable is added

// Diagrams.
constexpr int smoothing_rounds = 100;    // for the first order
constexpr double sifting_growth = 1.05;  // of their size, at which a variable turns back

// Symmetry.
constexpr double least_symmetry = 1.7;  // options for each orbit; a mirror alone gives a little under 2

// Tables.
constexpr double growth = 0.8;           // a table has about 2^(growth * width) states, until one is measured
constexpr double hopeless_width = 1000;  // no wider order is worth finishing, and 2^width stays finite
constexpr std::size_t case_bits = 8;  // key bits whose values a step tells apart; each doubles its choices or streams
constexpr int corner_tries = 8;       // walks from a random item to the farthest one, which mostly find three corners
constexpr int levelling_rounds = 8;   // of smoothing along a strip
constexpr double steep_rise = 2;      // of the tables beyond their widths, in the eighth of a sweep before its middle
constexpr double least_sparsity = 8;  // states that a join can tell apart, for each entry of a steep table
constexpr std::size_t bulky_bytes = 1 << 28;  // past these, fresh pages and misses cost more than slices do
constexpr double wide_fraction = 0.3;    // an aggregate on so many of the variables says nothing about a good order
constexpr double stray_fraction = 0.05;  // nor, for a sweep, do aggregates that are so few beside the groups
constexpr double tests_per_kill = 700;   // a dead state breeds more, so dropping one is worth many mask tests

// Fusion.
constexpr double least_columns = 20;  // entries for each row; with fewer, working out the additions costs too much
constexpr double least_rows = 16;     // fewer leave space for too few steps
constexpr double nodes_per_row = 16;  // to leave space for the additions of a long fusion
constexpr std::size_t band_bytes = 4 << 20;   // a band should stay in the processor's cache
constexpr std::size_t least_slice = 1 << 13;  // entries that are worth a thread of their own
constexpr double fusion_work = 20;  // for each entry; a trial that cannot afford it would reach bulk unannounced

}  // namespace xsat::tuning
