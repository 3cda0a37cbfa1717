// A table as bytes, for another worker or a checkpoint. Five little-endian words give the number of rows, the bytes of
// a key and of a value, the bits of the longest value, and whether the rows are sorted. The rows follow.
#pragma once

#include <functional>
#include <optional>

#include "tables/table.hpp"

namespace xsat {

using Bytes = std::span<const unsigned char>;

// Gives memory for the next fragment.
using Allocate = std::function<unsigned char*(std::size_t bytes)>;

// Deals the rows out to so many fragments. Keys that agree on `mask` go to the same one.
void write_fragments(const Table& table, int key_bits, Limbs mask, std::size_t fragments, const Allocate& allocate,
                     Pulse& pulse);

// The rows of all the fragments, which must have no key in common. Throws invalid_argument if one is malformed.
void read_fragments(std::span<const Bytes> fragments, int words, Table& table, Pulse& pulse);

}  // namespace xsat
