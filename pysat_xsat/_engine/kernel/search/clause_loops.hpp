// The innermost loop of the clauses of "branch", in one version for each instruction set.
#pragma once

#include "core/natural.hpp"

namespace xsat {

constexpr std::size_t clause_block = 8;  // rows are padded to so many words
using ClauseRows = std::span<const Word* const>;

// Of the clauses `before`, writes those that no `met` row holds to `open`, and of these, the ones that only one
// `undecided` row holds to `units`. Returns how many are open, or -1 if one is in no undecided row.
using ClauseScan = std::ptrdiff_t(ClauseRows met, ClauseRows undecided, std::size_t size, const Word* before,
                                  Word* open, Word* units);

ClauseScan* clause_scan(int most_instructions);

}  // namespace xsat
