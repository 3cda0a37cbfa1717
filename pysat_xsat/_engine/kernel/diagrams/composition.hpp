// What clauses with hidden variables say of the others, as one diagram, where the hidden ones are wires of a circuit.
#pragma once

#include <optional>
#include <tuple>

#include "order/order.hpp"

namespace xsat::diagrams {

// An input, and for each state before it the state after it: if it is false, and if it is true. State 0 is dead and is
// not listed. The first layer starts from state 1, and the last has no other live one.
using Layer = std::tuple<int, std::vector<int>, std::vector<int>>;

// The first variables are the inputs. No clause holds a variable twice. None if some hidden variable is a free choice.
// Throws `OverBudget` if the effort does not suffice.
std::optional<std::vector<Layer>> compose(int inputs, const Lists& clauses, Effort effort, Pulse& pulse);

}  // namespace xsat::diagrams
