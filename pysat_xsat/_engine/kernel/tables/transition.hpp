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
        for (auto& items : step.twins) {
            twins_.emplace_back();
            for (int item : items) twins_.back().push_back(place_of(item));
        }
    }

    Place place_of(int item) const { return {plan_.slot[item] / 64, plan_.slot[item] % 64, plan_.mask_of(item)}; }
    void cover(std::vector<Word>& mask, int item) const {
        mask[plan_.slot[item] / 64] |= plan_.mask_of(item) << plan_.slot[item] % 64;
    }
    bool is_colour(std::size_t field) const { return problem_.rules[step.fields[field].item].kind == Rule::colour; }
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
        for (std::size_t at = 0; at < places.size(); ++at)
            size = add_up(keys, at, row.amounts[at], positions, size, to);
        for (auto& twins : twins_)
            for (std::size_t i = 0; i < size; ++i) sort(twins, to + i * stride);
        return size;
    }

    const Step& step;
    int words;
    std::vector<Word> exact, parity, wide;        // the bits of those kinds; of the wide items only the changing ones
    std::vector<Word> closing, required, wanted;  // of the closing bits, the `required` must end as `wanted`
    std::vector<Place> places;                    // of the step's fields

private:
    template <class K>
    std::size_t add_up(K keys, std::size_t at, Amount amount, std::uint32_t* positions, std::size_t size,
                       Word* to) const {
        const Field field = step.fields[at];
        const Place place = places[at];
        std::size_t kept = 0;
        auto each = [&](auto next) {
            for (std::size_t i = 0; i < size; ++i) {
                auto [is_viable, value] = next(place.in(to + i * keys.words()));
                Word* result = to + kept * keys.words();
                keys.copy(result, to + i * keys.words());
                assert(!is_viable || Word(value) <= place.mask);
                place.put(result, value);
                positions[kept] = positions[i], kept += is_viable;
            }
        };
        if (is_colour(at)) {
            Amount stays = closing[place.word] >> place.shift & 1 ? 0 : -1;
            each([&](Amount old) { return std::pair(!old | !amount | (old == amount), (old | amount) & stays); });
        } else {
            each([&, shift = amount + field.left_base + field.right_base](Amount old) {
                Amount sum = old + shift;
                bool is_safe = (sum >= field.safe.low) & (sum <= field.safe.high);
                return std::pair((sum >= field.viable.low) & (sum <= field.viable.high),
                                 (is_safe ? field.saturated : sum) - field.base);
            });
        }
        return kept;
    }

    static void sort(const std::vector<Place>& twins, Word* key) {
        for (std::size_t next = 1; next < twins.size(); ++next) {
            Amount value = twins[next].in(key);
            std::size_t at = next;
            for (; at && twins[at - 1].in(key) > value; --at) twins[at].put(key, twins[at - 1].in(key));
            twins[at].put(key, value);
        }
    }

    const Problem& problem_;
    const Plan& plan_;
    std::vector<std::vector<Place>> twins_;
};

}  // namespace xsat
