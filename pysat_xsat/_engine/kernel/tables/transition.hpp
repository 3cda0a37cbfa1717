// What a step does to keys. Each result comes from one entry of a table and one row: a choice among the step's
// options, or an entry of the other table.
#pragma once

#include "tables/plan.hpp"
#include "tables/table.hpp"

namespace xsat {

// A key fits a row if it agrees with `want` on `mask`. The result is (key | set) ^ flip, less the closing bits, with
// the fields added up.
struct Row {
    Row(int words, std::size_t fields) : mask(words), want(words), set(words), flip(words), amounts(fields) {}

    std::vector<Word> mask, want, set, flip;
    std::vector<Amount> amounts;
    Natural factor;
};

class Transition {
public:
    static constexpr std::size_t most_keys = 256;  // for one call of `apply`

    // A wide item's place in the keys.
    struct Place {
        int word, shift;
        Word mask;

        Amount in(const Word* key) const { return Amount(key[word] >> shift & mask); }
        void put(Word* key, Amount value) const { key[word] = (key[word] & ~(mask << shift)) | Word(value) << shift; }
    };

    Transition(const Plan& plan, const Step& own, int key_words)
        : step(own),
          words(key_words),
          exact(words),
          parity(words),
          wide(words),
          closing(words),
          required(words),
          wanted(words),
          problem_(*plan.job.problem),
          plan_(plan) {
        for (const auto* items : {&step.closing, &step.scope})
            for (int item : *items) {
                if (problem_.is_exact(item)) cover(exact, item);
                if (problem_.rules[item].kind == Rule::parity) cover(parity, item);
            }
        for (const Field& field : step.fields) cover(wide, field.item), places.push_back(place_of(field.item));
        for (int item : step.closing) {
            cover(closing, item);
            if (problem_.rules[item].is_wide() || std::ranges::binary_search(step.optional, item)) continue;
            cover(required, item);
            if (problem_.rules[item].low) cover(wanted, item);
        }
        for (auto& [blocks, bits] : step.twins) {
            twins_.push_back({blocks.size(), {}});
            for (std::size_t block = 0; block < blocks.size(); ++block)
                for (int at = 0, offset = 0; at < int(bits.size()); offset += bits[at++])
                    if (Place place = place_of(blocks[block][at]); bits[at])
                        twins_.back().pieces.push_back(
                            {{place.word, place.shift, (Word(1) << bits[at]) - 1}, block, offset});
        }
    }

    Place place_of(int item) const { return {plan_.slot[item] / 64, plan_.slot[item] % 64, plan_.mask_of(item)}; }
    void cover(std::vector<Word>& mask, int item) const {
        mask[plan_.slot[item] / 64] |= plan_.mask_of(item) << plan_.slot[item] % 64;
    }
    bool is_colour(std::size_t field) const { return problem_.rules[step.fields[field].item].kind == Rule::colour; }
    Work work_per_key() const {
        Work work = 0.5 + 0.8 * double(places.size());
        for (const Packing& twins : twins_) work += 5 + double(twins.pieces.size());
        return work;
    }
    Row blank_row() const { return Row(words, places.size()); }

    // Makes the row of an entry of the other table.
    void fill(Row& row, const Word* key) const {
        for (std::size_t at = 0; at < places.size(); ++at) row.amounts[at] = places[at].in(key);
        std::copy_n(key, words, row.set.data());
        finish(row);
    }

    // Completes a row whose `set` holds the bits that it adds.
    void finish(Row& row) const {
        for (int word = 0; word < words; ++word) {
            Word added = row.set[word] & ~wide[word], met_clauses = added & ~exact[word] & ~parity[word];
            row.mask[word] = (added & exact[word]) | (required[word] & ~met_clauses);
            row.want[word] = (wanted[word] ^ added) & required[word] & row.mask[word];
            row.set[word] = added & ~parity[word], row.flip[word] = added & parity[word];
        }
    }

    // Writes the results of the keys at these positions, which fit the row. Keeps the positions of the viable ones,
    // and returns how many they are.
    template <class K>
    std::size_t apply(K keys, const Row& row, const Word* from, std::uint32_t* positions, std::size_t size,
                      Word* __restrict to) const {
        const std::size_t stride = keys.words();
        for (std::size_t word = 0; word < stride; ++word) {
            const Word set = row.set[word], flip = row.flip[word], kept = ~closing[word] | wide[word];
            for (std::size_t i = 0; i < size; ++i)
                to[i * stride + word] = ((from[positions[i] * stride + word] | set) ^ flip) & kept;
        }
        if (!places.empty()) size = add_up(keys, row, positions, size, to);
        for (const Packing& twins : twins_) sort(keys, twins, to, size);
        return size;
    }

    const Step& step;
    int words;
    std::vector<Word> exact, parity, wide;        // the bits of those kinds; of the wide items only the changing ones
    std::vector<Word> closing, required, wanted;  // of the closing bits, the `required` must end as `wanted`
    std::vector<Place> places;                    // of the step's fields

private:
    // Where the states of interchangeable blocks lie in a key, and in the one word that stands for each block.
    struct Packing {
        struct Piece {
            Place place;
            std::size_t block;
            int offset;
        };
        std::size_t blocks;
        std::vector<Piece> pieces;
    };

    template <class K>
    std::size_t add_up(K keys, const Row& row, std::uint32_t* __restrict positions, std::size_t size,
                       Word* __restrict to) const {
        const std::size_t stride = keys.words();
        Amount faults[most_keys];  // negative for a key that cannot be completed
        assert(size <= most_keys);
        std::fill_n(faults, size, 0);
        for (std::size_t at = 0; at < places.size(); ++at) {
            const Field field = step.fields[at];
            const Place place = places[at];
            const Amount amount = row.amounts[at], shift = amount + field.left_base + field.right_base;
            if (is_colour(at)) {
                const Amount stays = closing[place.word] >> place.shift & 1 ? 0 : -1;
                for (std::size_t i = 0; i < size; ++i) {
                    Amount old = place.in(to + i * stride);
                    faults[i] |= -Amount(old && amount && old != amount);
                    place.put(to + i * stride, (old | amount) & stays & Amount(place.mask));
                }
                continue;
            }
            for (std::size_t i = 0; i < size; ++i) {
                Amount sum = place.in(to + i * stride) + shift;
                Amount unsafe = ((sum - field.safe.low) | (field.safe.high - sum)) >> 63;
                Amount value = ((sum & unsafe) | (field.saturated & ~unsafe)) - field.base;
                faults[i] |= (sum - field.viable.low) | (field.viable.high - sum);
                assert(faults[i] < 0 || Word(value) <= place.mask);
                place.put(to + i * stride, value & Amount(place.mask));
            }
        }
        std::size_t kept = 0;
        for (std::size_t i = 0; i < size; ++i) {
            for (std::size_t word = 0; word < stride; ++word) to[kept * stride + word] = to[i * stride + word];
            positions[kept] = positions[i], kept += faults[i] >= 0;
        }
        return kept;
    }

    // A piece of many keys at a time, in loops that compilers vectorise.
    template <class K>
    static void sort(K keys, const Packing& twins, Word* key, std::size_t size) {
        constexpr std::size_t batch = 32;
        const std::size_t stride = keys.words();
        thread_local std::vector<Word> room;
        room.resize(batch * twins.blocks);
        for (std::size_t count; (count = std::min(size, batch)); size -= count, key += count * stride) {
            std::ranges::fill(room, 0);
            for (auto [place, block, offset] : twins.pieces) {
                Word* __restrict states = &room[batch * block];
                for (std::size_t i = 0; i < count; ++i) states[i] |= Word(place.in(key + i * stride)) << offset;
            }
            for (Word* first = room.data(); first != room.data() + count; ++first) {
                for (std::size_t next = 1; next < twins.blocks; ++next) {
                    Word state = first[batch * next];
                    std::size_t at = next;
                    for (; at && first[batch * (at - 1)] > state; --at) first[batch * at] = first[batch * (at - 1)];
                    first[batch * at] = state;
                }
            }
            for (auto [place, block, offset] : twins.pieces) {
                const Word* __restrict states = &room[batch * block];
                for (std::size_t i = 0; i < count; ++i)
                    place.put(key + i * stride, Amount(states[i] >> offset & place.mask));
            }
        }
    }

    const Problem& problem_;
    const Plan& plan_;
    std::vector<Packing> twins_;
};

}  // namespace xsat
