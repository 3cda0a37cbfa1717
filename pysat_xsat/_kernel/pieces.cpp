#include "pieces.hpp"

namespace xsat {

Cutter::Cutter(const std::vector<Stream>& streams, int words, std::size_t piece_size, int dense_bits)
    : streams_(streams), words_(words), piece_size_(piece_size), dense_bits_(dense_bits) {
    for (std::size_t stream = 0; stream < streams.size(); ++stream)
        if (std::size_t size = streams[stream].source->size) ranges_.push_back({stream, 0, size});
    pending_.push_back({0, 64 * words - 1, 1.0});
}

std::size_t Cutter::cut_round(std::size_t wanted, Work& spent) {
    pieces.clear(), piece_ranges_.clear();
    std::size_t size = 0;
    while (!is_done() && size <= wanted) size += cut_next(spent);
    return size;
}

// The highest bit, up to `most`, on which the results of these ranges may differ or that a stream tests.
int Cutter::next_bit(std::span<const Range> ranges, int most) const {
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

// Turns the lowest pending ranges into a piece and returns its size, or halves them and returns 0.
std::size_t Cutter::cut_next(Work& spent) {
    auto [first, most, share] = pending_.back();
    pending_.pop_back();
    std::span<const Range> ranges(ranges_.begin() + first, ranges_.end());
    std::size_t size = 0;
    for (const Range& range : ranges) size += range.end - range.begin;
    int bit = size && most >= 0 ? next_bit(ranges, most) : -1;
    bool nearly_dense =
        bit >= dense_bits_ && bit < dense_bits_ + 8 && size >> (bit + 1 - dense_bits_) > 32 * ranges.size();
    if (bit < 0 || (size <= (bit < dense_bits_ ? 4 : 1) * piece_size_ && !nearly_dense)) {
        if (size) pieces.push_back({piece_ranges_.size(), piece_ranges_.size() + ranges.size(), size, bit + 1});
        piece_ranges_.insert(piece_ranges_.end(), ranges.begin(), ranges.end());
        ranges_.resize(first);
        done_ += share;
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
            bool side = set != has(stream.flip, bit);
            halves_[side].push_back(part), sizes[side] += part.end - part.begin;
        }
    }
    spent += 70.0 * double(ranges.size());
    ranges_.resize(first);
    for (int side : {1, 0}) {
        if (!sizes[side]) continue;
        pending_.push_back({ranges_.size(), bit - 1, share * double(sizes[side]) / double(sizes[0] + sizes[1])});
        ranges_.insert(ranges_.end(), halves_[side].begin(), halves_[side].end());
    }
    return 0;
}

}  // namespace xsat
