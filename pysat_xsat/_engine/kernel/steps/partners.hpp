// One table of a join, indexed by the closing items whose states a partner must complete in just one way.
#pragma once

#include "steps/step.hpp"

namespace xsat {

class Partners {
public:
    struct Candidates {
        std::uint32_t own, begin, end;
    };

    Partners(const Transition& transition, StepContext& context, Table& sorted)
        : transition_(transition), context_(context), sorted_(sorted), starts_(context.budget), found_(context.budget) {
        for (int word = 0; word < transition.words; ++word)
            indexed_.push_back(transition.required[word] & (transition.exact[word] | transition.parity[word]));
    }

    // A counting sort of these entries into `sorted`.
    void index(const Table& right, std::size_t begin, std::size_t end) {
        const std::size_t size = end - begin, words = transition_.words, limbs = sorted_.limbs = right.limbs;
        int bits = 0;
        for (std::size_t word = 0; word < words; ++word) bits += count_bits(indexed_[word] | transition_.fixed[word]);
        buckets_ = std::min(2 * size + 1, std::size_t(8) << std::min(bits, 40));
        sorted_.reserve(size + 1, int(words)), starts_.fill_zero(buckets_ + 2);
        auto state = [&](std::size_t word, Word key) { return key & (indexed_[word] | transition_.fixed[word]); };
        in_blocks(right, begin, end, state, [&](std::size_t, Homes homes) {
            for (std::size_t home : homes) prefetch(&starts_[home + 2]);
            for (std::size_t home : homes) ++starts_[home + 2];
        });
        std::partial_sum(starts_.data(), starts_.data() + buckets_ + 2, starts_.data());
        assert(starts_[buckets_ + 1] == size);
        in_blocks(right, begin, end, state, [&](std::size_t base, Homes places) {
            for (std::size_t home : places) prefetch(&starts_[home + 1]);
            for (std::size_t& place : places) place = starts_[place + 1]++;
            for (std::size_t place : places)
                prefetch(&sorted_.keys[place * words]), prefetch(&sorted_.values[place * limbs]);
            auto move = [&](const Buffer<Word>& from, Buffer<Word>& to, std::size_t length) {
                for (std::size_t at = base; std::size_t place : places)
                    Keys<0>{int(length)}.copy(&to[place * length], &from[at++ * length]);
            };
            move(right.keys, sorted_.keys, words), move(right.values, sorted_.values, limbs);
        });
    }

    // For each of these entries, where its possible partners lie in `sorted`. The next call overwrites that.
    std::span<const Candidates> match(const Table& left, std::size_t begin, std::size_t end) {
        auto wanted_state = [&](std::size_t word, Word key) {
            return ((key ^ transition_.wanted[word]) & indexed_[word]) | transition_.complement(word, key).fields;
        };
        std::size_t size = 0;
        in_blocks(left, begin, end, wanted_state, [&](std::size_t base, Homes homes) {
            found_.reserve(size + homes.size());
            for (std::size_t home : homes) prefetch(&starts_[home]);
            for (std::size_t home : homes) {
                found_[size] = {std::uint32_t(base++), starts_[home], starts_[home + 1]};
                size += found_[size].begin < found_[size].end;
            }
        });
        return {found_.data(), size};
    }

private:
    using Homes = std::span<std::size_t>;

    // Calls visit(first, homes) for blocks of entries, so that their misses can overlap. Partners have the same home.
    template <class State, class Visit>
    void in_blocks(const Table& from, std::size_t begin, std::size_t end, State state, Visit visit) {
        if (end >> 31) throw OverBudget();
        constexpr std::size_t block = 256;
        const std::size_t words = transition_.words;
        for (std::size_t base = begin; base < end; base += block) {
            const std::size_t count = std::min(block, end - base);
            Word hashes[block] = {};
            for (std::size_t word = 0; word < words; ++word)
                for (std::size_t i = 0; i < count; ++i)
                    hashes[i] = mixed(hashes[i] + state(word, from.keys[(base + i) * words + word]));
            std::size_t homes[block];
            for (std::size_t i = 0; i < count; ++i) homes[i] = scaled(hashes[i], buckets_);
            visit(base, Homes(homes, count));
            context_.scratch[0].spent += 9.0 * double(count), context_.account(context_.done);
        }
    }

    static Word mixed(Word bits) { return std::rotl(bits * 0x9e3779b97f4a7c15, 32) * 0x9e3779b97f4a7c15; }

    const Transition& transition_;
    StepContext& context_;
    Table& sorted_;
    std::vector<Word> indexed_;  // the bits of the exact items and parities among them
    Buffer<std::uint32_t> starts_;
    Buffer<Candidates> found_;
    std::size_t buckets_ = 0;
};

}  // namespace xsat
