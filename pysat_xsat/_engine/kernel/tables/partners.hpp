// One table of a join, indexed by the closing items whose states a partner must complete in just one way.
#pragma once

#include "tables/step.hpp"

namespace xsat {

class Partners {
public:
    struct Candidates {
        std::uint32_t own, begin, end;
    };

    // It takes over `room`, if that will not be needed: fresh memory costs more than the work on it.
    Partners(const Transition& transition, const Table& left, const Table& right, StepContext& context, Table& room)
        : table(context.budget),
          transition_(transition),
          context_(context),
          left_(left),
          starts_(context.budget),
          found_(context.budget) {
        if ((left.size | right.size) >> 31) throw OverBudget();
        if (transition.step.scope.empty()) std::swap(table, room);
        int bits = 0;
        for (int word = 0; word < transition.words; ++word)
            bits += count_bits(
                indexed_.emplace_back(transition.required[word] & (transition.exact[word] | transition.parity[word])));
        for (std::size_t at : transition.fixed_fields) {
            sums_.emplace_back(transition.places[at], transition.total_of(at));
            bits += count_bits(transition.places[at].mask);
        }
        Buffer<std::uint32_t> kept(context.budget);
        const bool sifts =
            right.size >= tuning::sifted_from && bits >= int(std::bit_width(left.size)) + tuning::sparse_bits;
        const std::size_t size = sifts ? sift(right, kept) : right.size;
        buckets_ = std::min(2 * size + 1, std::size_t(8) << std::min(bits, 40));
        index(right, size, [&](std::size_t at) -> std::size_t { return sifts ? kept[at] : at; });
    }

    // For each entry of the left table, where its possible partners lie.
    std::span<const Candidates> match() {
        std::size_t size = 0;
        in_blocks(left_, left_.size, std::identity(), buckets_, [&](std::size_t base, Homes homes) {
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
    template <class Entry, class Visit>
    void in_blocks(const Table& from, std::size_t size, Entry entry_at, std::size_t homes, Visit visit) {
        constexpr std::size_t block = 256;
        const std::size_t words = transition_.words;
        const bool is_left = &from == &left_;
        for (std::size_t base = 0; base < size; base += block) {
            const std::size_t count = std::min(block, size - base);
            const Word* keys[block];
            Word hashes[block] = {};
            for (std::size_t i = 0; i < count; ++i) keys[i] = &from.keys[entry_at(base + i) * words];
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
            for (std::size_t i = 0; i < count; ++i) own[i] = scaled(hashes[i], homes);
            visit(base, Homes(own, count));
            const bool is_sifting = !buckets_;
            context_.scratch[0].spent += (is_sifting ? 3.0 : 9.0) * double(count), context_.account(0);
        }
    }

    // Where the states are many more than the entries, most entries have no partner. A bit for each home finds most of
    // those, at a fraction of the misses that the index would take. Returns how many others there are.
    std::size_t sift(const Table& right, Buffer<std::uint32_t>& kept) {
        const std::size_t homes = 64 * (left_.size / 8 + 1);
        Buffer<Word> is_wanted(context_.budget);
        is_wanted.fill_zero(homes / 64);
        in_blocks(left_, left_.size, std::identity(), homes, [&](std::size_t, Homes own) {
            for (std::size_t home : own) prefetch(&is_wanted[home / 64]);
            for (std::size_t home : own) is_wanted[home / 64] |= Word(1) << home % 64;
        });
        std::size_t size = 0;
        in_blocks(right, right.size, std::identity(), homes, [&](std::size_t base, Homes own) {
            kept.reserve(size + own.size());
            for (std::size_t home : own) prefetch(&is_wanted[home / 64]);
            for (std::size_t home : own)
                kept[size] = std::uint32_t(base++), size += is_wanted[home / 64] >> home % 64 & 1;
        });
        return size;
    }

    // A counting sort of these entries into `table`.
    template <class Entry>
    void index(const Table& right, std::size_t size, Entry entry_at) {
        const std::size_t words = transition_.words, limbs = table.limbs = right.limbs;
        table.reserve(size, int(words)), starts_.fill_zero(buckets_ + 2);
        in_blocks(right, size, entry_at, buckets_, [&](std::size_t, Homes homes) {
            for (std::size_t home : homes) prefetch(&starts_[home + 2]);
            for (std::size_t home : homes) ++starts_[home + 2];
        });
        std::partial_sum(starts_.data(), starts_.data() + buckets_ + 2, starts_.data());
        in_blocks(right, size, entry_at, buckets_, [&](std::size_t base, Homes places) {
            for (std::size_t home : places) prefetch(&starts_[home + 1]);
            for (std::size_t& place : places) place = starts_[place + 1]++;
            for (std::size_t place : places)
                prefetch(&table.keys[place * words]), prefetch(&table.values[place * limbs]);
            auto move = [&](const Buffer<Word>& from, Buffer<Word>& to, std::size_t length) {
                for (std::size_t word = 0; word < length; ++word)
                    for (std::size_t at = base; std::size_t place : places)
                        to[place * length + word] = from[entry_at(at++) * length + word];
            };
            move(right.keys, table.keys, words), move(right.values, table.values, limbs);
        });
    }

    const Transition& transition_;
    StepContext& context_;
    const Table& left_;
    std::vector<Word> indexed_;
    std::vector<std::pair<Place, Amount>> sums_;  // with what the two sides must add up to
    Buffer<std::uint32_t> starts_;
    Buffer<Candidates> found_;
    std::size_t buckets_ = 0;
};

}  // namespace xsat
