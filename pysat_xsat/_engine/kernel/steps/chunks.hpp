// Cutting the result of a step, by the leading bits of its keys, into chunks that fit the processor's cache. The
// chunks are also what threads divide among them.
#pragma once

#include "tables/table.hpp"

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

struct Chunk {
    std::size_t begin, end;  // in the cutter's ranges
    std::size_t size;        // of those together
    int bits;                // its results differ only in so many low bits
};

class Cutter {
public:
    // Chunks have about `chunk_size` entries, and at most `dense_bits` bits where that does not make them tiny.
    Cutter(const std::vector<Stream>& streams, int words, std::size_t chunk_size, int dense_bits)
        : streams_(streams), words_(words), chunk_size_(chunk_size), dense_bits_(dense_bits) {
        for (std::size_t stream = 0; stream < streams.size(); ++stream)
            if (std::size_t size = streams[stream].source->size) ranges_.push_back({stream, 0, size});
        pending_.push_back({0, 64 * words - 1, 1.0});
    }

    // Replaces `chunks` by the next ones in order, with a little over `wanted` entries, and returns how many entries.
    std::size_t cut_round(std::size_t wanted, Work& spent) {
        chunks.clear(), chunk_ranges_.clear();
        std::size_t size = 0;
        while (!is_done() && size <= wanted) size += cut_next(spent);
        return size;
    }

    std::span<const Range> ranges_of(const Chunk& chunk) const {
        return std::span(chunk_ranges_).subspan(chunk.begin, chunk.end - chunk.begin);
    }
    bool is_done() const { return pending_.empty(); }
    double progress() const { return is_done() ? 1 : done_; }

    std::vector<Chunk> chunks;

private:
    // The ranges from `first` to the end of `ranges_`: all their results agree above `bit`.
    struct Pending {
        std::size_t first;
        int bit;
        double fraction;
    };

    const Word* key_at(const Table& table, std::size_t index) const { return &table.keys[index * words_]; }
    // The highest bit, up to `most`, on which the results of these ranges may differ or that a stream tests.
    int next_bit(std::span<const Range> ranges, int most) const {
        const Stream& lead = streams_[ranges[0].stream];
        for (int word = most / 64; word >= 0; --word) {
            Word reference = key_at(*lead.source, ranges[0].begin)[word] ^ lead.flip[word], varying = 0;
            for (const Range& range : ranges) {
                const Stream& stream = streams_[range.stream];
                for (std::size_t index : {range.begin, range.end - 1})
                    varying |= key_at(*stream.source, index)[word] ^ stream.flip[word] ^ reference;
                varying |= stream.mask[word];
            }
            if (word == most / 64) varying &= ~Word(0) >> (63 - most % 64);
            if (varying) return 64 * word + std::bit_width(varying) - 1;
        }
        return -1;
    }

    // Turns the lowest pending ranges into a chunk and returns its size, or halves them and returns 0.
    std::size_t cut_next(Work& spent) {
        auto [first, most, fraction] = pending_.back();
        pending_.pop_back();
        std::span<const Range> ranges(ranges_.begin() + first, ranges_.end());
        std::size_t size = 0;
        for (const Range& range : ranges) size += range.end - range.begin;
        assert(std::ranges::all_of(ranges, [](const Range& range) { return range.begin < range.end; }));
        int bit = size && most >= 0 ? next_bit(ranges, most) : -1;
        bool nearly_dense =
            bit >= dense_bits_ && bit < dense_bits_ + 8 && size >> (bit + 1 - dense_bits_) > 32 * ranges.size();
        if (bit < 0 || (size <= (bit < dense_bits_ ? 4 : 1) * chunk_size_ && !nearly_dense)) {
            if (size) chunks.push_back({chunk_ranges_.size(), chunk_ranges_.size() + ranges.size(), size, bit + 1});
            chunk_ranges_.insert(chunk_ranges_.end(), ranges.begin(), ranges.end());
            ranges_.resize(first);
            done_ += fraction;
            return size;
        }
        std::size_t sizes[2] = {};
        for (auto& half : halves_) half.clear();
        for (const Range& range : ranges) {
            const Stream& stream = streams_[range.stream];
            std::size_t low = range.begin, high = range.end;
            while (low < high) {
                std::size_t middle = (low + high) / 2;
                has(key_at(*stream.source, middle), bit) ? high = middle : low = middle + 1;
            }
            for (bool set : {false, true}) {
                Range part{range.stream, set ? low : range.begin, set ? range.end : low};
                if (part.begin == part.end || (has(stream.mask, bit) && has(stream.want, bit) != set)) continue;
                bool half = set != has(stream.flip, bit);
                halves_[half].push_back(part), sizes[half] += part.end - part.begin;
            }
        }
        spent += 70.0 * double(ranges.size());
        ranges_.resize(first);
        for (int half : {1, 0}) {
            if (!sizes[half]) continue;
            pending_.push_back({ranges_.size(), bit - 1, fraction * double(sizes[half]) / double(sizes[0] + sizes[1])});
            ranges_.insert(ranges_.end(), halves_[half].begin(), halves_[half].end());
        }
        return 0;
    }

    const std::vector<Stream>& streams_;
    std::size_t words_, chunk_size_;
    int dense_bits_;
    std::vector<Range> ranges_, chunk_ranges_, halves_[2];
    std::vector<Pending> pending_;
    double done_ = 0;
};

}  // namespace xsat
