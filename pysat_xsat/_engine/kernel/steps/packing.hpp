// Where the states of items lie in a key, and sorting those of interchangeable blocks.
#pragma once

#include "tables/schedule.hpp"

namespace xsat {

struct Place {
    static Place of(const Schedule& schedule, int item) {
        return {schedule.slot[item] / 64, schedule.slot[item] % 64, schedule.mask_of(item)};
    }

    Amount in(const Word* key) const { return Amount(key[word] >> shift & mask); }
    void put(Word* key, Amount value) const { key[word] = (key[word] & ~(mask << shift)) | Word(value) << shift; }

    int word, shift;
    Word mask;
};

// The states of each block's items are packed into one word, and those words are sorted.
class Packing {
public:
    Packing(const Schedule& schedule, const Sortable& twins) : blocks_(twins.blocks.size()) {
        for (std::size_t block = 0; block < blocks_; ++block) {
            for (int at = 0, offset = 0; at < int(twins.bits.size()); offset += twins.bits[at++]) {
                Place place = Place::of(schedule, twins.blocks[block][at]);
                assert(offset + twins.bits[at] <= 64 && twins.bits[at] <= count_bits(place.mask));
                if ((place.mask = (Word(1) << twins.bits[at]) - 1)) pieces_.push_back({place, block, offset});
            }
        }
    }

    Work work_per_key() const { return 5 + double(pieces_.size()); }

    // A piece of many keys at a time, in loops that compilers vectorise.
    template <class K>
    void sort(K keys, Word* key, std::size_t size) const {
        constexpr std::size_t batch = 32;
        const std::size_t stride = keys.words();
        thread_local std::vector<Word> scratch;
        scratch.resize(batch * blocks_);
        for (std::size_t count; (count = std::min(size, batch)); size -= count, key += count * stride) {
            std::ranges::fill(scratch, 0);
            for (auto [place, block, offset] : pieces_) {
                Word* __restrict states = &scratch[batch * block];
                for (std::size_t i = 0; i < count; ++i) states[i] |= Word(place.in(key + i * stride)) << offset;
            }
            for (Word* first = scratch.data(); first != scratch.data() + count; ++first) {
                for (std::size_t next = 1; next < blocks_; ++next) {
                    Word state = first[batch * next];
                    std::size_t at = next;
                    for (; at && first[batch * (at - 1)] > state; --at) first[batch * at] = first[batch * (at - 1)];
                    first[batch * at] = state;
                }
            }
            for (auto [place, block, offset] : pieces_) {
                const Word* __restrict states = &scratch[batch * block];
                for (std::size_t i = 0; i < count; ++i)
                    place.put(key + i * stride, Amount(states[i] >> offset & place.mask));
            }
        }
    }

private:
    struct Piece {
        Place place;
        std::size_t block;
        int offset;  // in the block's word
    };

    std::size_t blocks_;
    std::vector<Piece> pieces_;
};

}  // namespace xsat
