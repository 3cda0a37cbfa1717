// Finds where each result of a step belongs in an unsorted table, through a hash index of its whole keys.
#pragma once

#include "core/cache.hpp"
#include "steps/step.hpp"

namespace xsat {

class alignas(128) Adder {
public:
    static constexpr std::size_t block = Transition::most_keys;

    struct Target {
        std::uint32_t source, entry;  // the place of the input in its block, and of the result in `sums`
        bool is_known;                // if not, its value is yet to be written
    };

    // It takes the results whose hash falls to this shard.
    Adder(const Transition& transition, StepContext& context, Table& own, std::size_t expected, int shard, int shards)
        : sums(own),
          scratch(context.scratch[shard]),
          transition_(transition),
          context_(context),
          shard_(shard),
          shards_(shards),
          results_(block * transition.words) {
        sums.size = 0;
        reindex(std::bit_width(3 * expected / shards + block));
    }

    // For the results of a block of keys with one row.
    std::span<const Target> locate(const Row& row, const Word* from, std::size_t size) {
        int words = transition_.words;
        return {targets_, words == 1   ? locate(Keys<1>{1}, row, from, size)
                          : words == 2 ? locate(Keys<2>{2}, row, from, size)
                                       : locate(Keys<0>{words}, row, from, size)};
    }

    Table& sums;
    Scratch& scratch;

private:
    template <class K>
    std::size_t locate(K keys, const Row& row, const Word* from, std::size_t size) {
        const std::size_t words = keys.words();
        scratch.spent += 5 + 0.3 * double(size * words);
        size = select_keys(keys, context_.loops, from, size, row.mask.data(), row.want.data(), positions_);
        if (!size) return 0;
        scratch.spent += double(size * words) * transition_.work_per_key();
        size = transition_.apply(keys, row, from, positions_, size, results_.data());
        scratch.spent += double(size) * viability_work(words, context_.checks);
        if (context_.checks.empty())
            std::iota(alive_, alive_ + size, 0);
        else
            size = viable_keys(keys, context_.loops, results_.data(), size, context_.checks, alive_);
        if (2 * (sums.size + size) > std::size_t(1) << bits_) reindex(bits_ + 1);
        sums.reserve(sums.size + size, keys.words());

        std::uint32_t* __restrict index = scratch.positions.data();
        Word* __restrict stored = sums.keys.data();
        const int shift = 64 - bits_;
        std::size_t own = 0;
        for (std::size_t i = 0; i < size; ++i) {
            Word hash = hash_words({&results_[alive_[i] * words], words});
            prefetch(index + (hash >> shift));
            hashes_[own] = hash, alive_[own] = alive_[i];
            own += (hash & 0xffff) * shards_ >> 16 == shard_;
        }
        const auto last = std::uint32_t((Word(1) << bits_) - 1);
        for (std::size_t i = 0; i < own && bits_ > 17; ++i)
            if (std::uint32_t entry = index[hashes_[i] >> shift] & last) prefetch(stored + (entry - 1) * words);
        auto entries = std::uint32_t(sums.size);
        for (std::size_t i = 0; i < own; ++i) {
            const Word* key = &results_[alive_[i] * words];
            std::uint32_t tag = std::uint32_t(hashes_[i]) & ~last, slot = std::uint32_t(hashes_[i] >> shift), held;
            while ((held = index[slot]) &&
                   !((held ^ tag) <= last && keys.equal(stored + ((held & last) - 1) * words, key)))
                slot = (slot + 1) & last;
            if (!held) keys.copy(stored + entries * words, key), index[slot] = tag | ++entries;
            targets_[i] = {positions_[alive_[i]], (held ? held & last : entries) - 1, held != 0};
        }
        sums.size = entries;
        assert(2 * sums.size <= std::size_t(1) << bits_);
        scratch.spent += 20 + double(own) * (4.0 * double(words) + sums.limbs + (bits_ > 20 ? 3 : 0));
        return own;
    }

    // A slot holds the entry's number plus one, and above that some bits of its hash. 0 is empty.
    void reindex(int bits) {
        if (bits > 32) throw OverBudget();
        bits_ = bits;
        scratch.positions.fill_zero(std::size_t(1) << bits);
        std::uint32_t *index = scratch.positions.data(), last = std::uint32_t((Word(1) << bits) - 1);
        const std::size_t words = transition_.words;
        for (std::size_t base = 0; base < sums.size; base += block) {
            Word hashes[block];
            std::size_t count = std::min(block, sums.size - base);
            for (std::size_t i = 0; i < count; ++i)
                prefetch(index + ((hashes[i] = hash_words({&sums.keys[(base + i) * words], words})) >> (64 - bits)));
            for (std::size_t i = 0; i < count; ++i) {
                auto slot = std::uint32_t(hashes[i] >> (64 - bits));
                while (index[slot]) slot = (slot + 1) & last;
                index[slot] = (std::uint32_t(hashes[i]) & ~last) | std::uint32_t(base + i + 1);
            }
            if (shards_ == 1) context_.pulse.beat(5 * block);
        }
        scratch.spent += 0.1 * std::exp2(bits) + 4.0 * double(sums.size);
    }

    const Transition& transition_;
    StepContext& context_;
    Word shard_, shards_;
    int bits_ = 0;
    std::vector<Word> results_;
    std::uint32_t positions_[block + KeyLoops::overrun], alive_[block + KeyLoops::overrun];
    Word hashes_[block];
    Target targets_[block];
};

}  // namespace xsat
