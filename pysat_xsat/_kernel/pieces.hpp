// Cutting the result of a step, by the leading bits of its keys, into pieces that fit the processor's cache. The
// pieces are also what threads share.
#pragma once

#include "table.hpp"

namespace xsat {

// The states of a table that agree with `want` on `mask`, with some of those bits flipped. That keeps them in order.
struct Stream {
    const Table* source;
    const Word *mask, *want, *flip;  // `flip` lies within `mask`
    Limbs factor;

    bool is_plain() const { return factor.size() == 1 && factor[0] == 1; }
};

// Entries of one stream's table.
struct Range {
    std::size_t stream, begin, end;
};

struct Piece {
    std::size_t begin, end;  // in the cutter's ranges
    std::size_t size;        // of those together
    int bits;                // its results differ only in so many low bits
};

class Cutter {
public:
    // Pieces have about `piece_size` entries, and at most `dense_bits` bits where that does not make them tiny.
    Cutter(const std::vector<Stream>& streams, int words, std::size_t piece_size, int dense_bits);

    // Replaces `pieces` by the next ones in order, with a little over `wanted` entries, and returns how many entries.
    std::size_t cut_round(std::size_t wanted, Work& spent);

    std::span<const Range> ranges_of(const Piece& piece) const {
        return std::span(piece_ranges_).subspan(piece.begin, piece.end - piece.begin);
    }
    bool is_done() const { return pending_.empty(); }
    double share() const { return is_done() ? 1 : done_; }

    std::vector<Piece> pieces;

private:
    // The ranges from `first` to the end of `ranges_`: all their results agree above `bit`.
    struct Pending {
        std::size_t first;
        int bit;
        double share;
    };

    const Word* key_at(const Table& table, std::size_t index) const { return &table.keys[index * words_]; }
    int next_bit(std::span<const Range> ranges, int most) const;
    std::size_t cut_next(Work& spent);

    const std::vector<Stream>& streams_;
    std::size_t words_, piece_size_;
    int dense_bits_;
    std::vector<Range> ranges_, piece_ranges_, halves_[2];
    std::vector<Pending> pending_;
    double done_ = 0;
};

}  // namespace xsat
