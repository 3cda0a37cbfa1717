// One table of a join, indexed by the closing items whose states a partner must complete in just one way.
#pragma once

#include "steps/step.hpp"

namespace xsat {

class Partners {
public:
    struct Candidates {
        std::uint32_t own, begin, end;
    };

    // It takes over `spare`, if that will not be needed: fresh memory costs more than the work on it.
    Partners(const Transition& transition, const Table& left, const Table& right, StepContext& context, Table& spare)
        : table(context.budget),
          transition_(transition),
          context_(context),
          left_(left),
          starts_(context.budget),
          found_(context.budget) {
        if ((left.size | right.size) >> 31) throw OverBudget();
        if (transition.step.leaves_one_number()) std::swap(table, spare);
        int bits = 0;
        for (int word = 0; word < transition.words; ++word)
            bits += count_bits(
                indexed_.emplace_back(transition.required[word] & (transition.exact[word] | transition.parity[word])));
        for (std::size_t at : transition.fixed_fields) {
            sums_.emplace_back(transition.places[at], transition.total_of(at));
            bits += count_bits(transition.places[at].mask);
        }
        buckets_ = std::min(2 * right.size + 1, std::size_t(8) << std::min(bits, 40));
        index(right);
    }

    // For each entry of the left table, where its possible partners lie.
    std::span<const Candidates> match() {
        std::size_t size = 0;
        in_blocks(left_, [&](std::size_t base, Homes homes) {
            found_.reserve(size + homes.size());
            for (std::size_t home : homes) prefetch(&starts_[home]);
            for (std::size_t home : homes) {
                found_[size] = {std::uint32_t(base++), starts_[home], starts_[home + 1]};
                size += found_[size].begin < found_[size].end;
            }
        });
        return {found_.data(), size};
    }

    Table table;

private:
    using Homes = std::span<std::size_t>;

    // Calls visit(first, homes) for blocks of entries, so that their misses can overlap. Partners have the same home.
    template <class Visit>
    void in_blocks(const Table& from, Visit visit) {
        constexpr std::size_t block = 256;
        const std::size_t words = transition_.words, size = from.size;
        const bool is_left = &from == &left_;
        for (std::size_t base = 0; base < size; base += block) {
            const std::size_t count = std::min(block, size - base);
            const Word* keys[block];
            Word hashes[block] = {};
            for (std::size_t i = 0; i < count; ++i) keys[i] = &from.keys[(base + i) * words];
            auto mix = [&](auto part_of) {
                for (std::size_t i = 0; i < count; ++i)
                    hashes[i] = (std::rotl(hashes[i], 32) + part_of(keys[i])) * 0x9e3779b97f4a7c15;
            };
            for (std::size_t word = 0; word < words; ++word)
                if (const Word mask = indexed_[word], flip = is_left ? transition_.wanted[word] : 0; mask)
                    mix([&](const Word* key) { return (key[word] ^ flip) & mask; });
            for (const auto& sum : sums_)
                mix([&](const Word* key) {
                    return Word(is_left ? sum.second - sum.first.in(key) : sum.first.in(key));
                });
            std::size_t own[block];
            for (std::size_t i = 0; i < count; ++i) own[i] = scaled(hashes[i], buckets_);
            visit(base, Homes(own, count));
            context_.scratch[0].spent += 9.0 * double(count), context_.account(0);
        }
    }

    // A counting sort of its entries into `table`.
    void index(const Table& right) {
        const std::size_t size = right.size;
        const std::size_t words = transition_.words, limbs = table.limbs = right.limbs;
        table.reserve(size, int(words)), starts_.fill_zero(buckets_ + 2);
        in_blocks(right, [&](std::size_t, Homes homes) {
            for (std::size_t home : homes) prefetch(&starts_[home + 2]);
            for (std::size_t home : homes) ++starts_[home + 2];
        });
        std::partial_sum(starts_.data(), starts_.data() + buckets_ + 2, starts_.data());
        assert(starts_[buckets_ + 1] == size);
        in_blocks(right, [&](std::size_t base, Homes places) {
            for (std::size_t home : places) prefetch(&starts_[home + 1]);
            for (std::size_t& place : places) place = starts_[place + 1]++;
            for (std::size_t place : places)
                prefetch(&table.keys[place * words]), prefetch(&table.values[place * limbs]);
            auto move = [&](const Buffer<Word>& from, Buffer<Word>& to, std::size_t length) {
                for (std::size_t word = 0; word < length; ++word)
                    for (std::size_t at = base; std::size_t place : places)
                        to[place * length + word] = from[at++ * length + word];
            };
            move(right.keys, table.keys, words), move(right.values, table.values, limbs);
        });
    }

    const Transition& transition_;
    StepContext& context_;
    const Table& left_;
    std::vector<Word> indexed_;
    std::vector<std::pair<Place, Amount>> sums_;  // with what the two operands must add up to
    Buffer<std::uint32_t> starts_;
    Buffer<Candidates> found_;
    std::size_t buckets_ = 0;
};

}  // namespace xsat
