// What a step does to keys. Each result comes from one entry of a table and one row: a choice among the step's
// options, or an entry of the other table.
#pragma once

#include "steps/packing.hpp"
#include "tables/table.hpp"

namespace xsat {

// A key fits a row if it agrees with `want` on `mask`. The result is (key | set) ^ flip, less the closing bits, with
// the fields added up.
struct Row {
    Row(int words, std::size_t fields) : mask(words), want(words), set(words), flip(words), amounts(fields) {}

    std::vector<Word> mask, want, set, flip;
    std::vector<Amount> amounts;
    Natural factor;
    bool fits_any = true;  // if not, no key fits, whatever the rest says
};

class Transition {
public:
    static constexpr std::size_t most_keys = 256;  // for one call of `apply`

    Transition(const Schedule& schedule, const Step& own, int key_words)
        : step(own),
          words(key_words),
          exact(words),
          parity(words),
          wide(words),
          fixed(words),
          closing(words),
          required(words),
          wanted(words),
          problem_(*schedule.job.problem),
          schedule_(schedule),
          totals_(words) {
        for (const auto* items : {&step.closing, &step.scope})
            for (int item : *items) {
                if (problem_.is_exact(item)) cover(exact, item);
                if (problem_.rules[item].kind == Rule::parity) cover(parity, item);
            }
        for (const Field& field : step.fields) {
            bool is_fixed = field.viable.low == field.viable.high && !is_colour(places.size());
            if (is_fixed) cover(fixed, field.item);
            (is_fixed ? fixed_fields_ : loose_fields_).push_back(places.size());
            cover(wide, field.item), places.push_back(Place::of(schedule, field.item));
        }
        for (std::size_t at : fixed_fields_) note_total(at);
        for (int item : step.closing) {
            cover(closing, item);
            if (problem_.rules[item].is_wide() || std::ranges::binary_search(step.optional, item)) continue;
            cover(required, item);
            if (problem_.rules[item].low) cover(wanted, item);
        }
        for (const Sortable& twins : step.twins) twins_.emplace_back(schedule, twins);
    }

    void cover(std::vector<Word>& mask, int item) const {
        mask[schedule_.slot[item] / 64] |= schedule_.mask_of(item) << schedule_.slot[item] % 64;
    }
    bool is_colour(std::size_t field) const { return problem_.rules[step.fields[field].item].kind == Rule::colour; }
    Work work_per_key() const {
        Work work = 0.5 + 0.8 * double(loose_fields_.size());
        for (const Packing& twins : twins_) work += twins.work_per_key();
        return work;
    }
    Row blank_row() const { return Row(words, places.size()); }

    struct Complement {
        Word fields, borrows;  // with any borrow there is none
    };

    // What a partner needs in the fixed fields of one word. Two subtractions serve all of them at once.
    Complement complement(std::size_t word, Word key) const {
        auto borrows = [](Word a, Word b) { return (~a & b) | (~(a ^ b) & (a - b)); };
        const auto [least, rest, tops] = totals_[word];
        const Word own = key & fixed[word], excess = own - least;
        return {(rest - excess) & fixed[word], (borrows(own, least) | borrows(rest, excess)) & tops};
    }

    // Makes the row of an entry of the other table.
    void fill(Row& row, const Word* key) const {
        for (std::size_t at : loose_fields_) row.amounts[at] = places[at].in(key);
        row.fits_any = are_totals_in_reach_;
        for (int word = 0; word < words; ++word) {
            const auto [fields, borrows] = complement(word, key[word]);
            set_bits(row, word, key[word]);
            row.mask[word] |= fixed[word], row.want[word] |= fields, row.fits_any &= !borrows;
        }
    }

    // Completes a row whose `set` holds the bits that it adds.
    void finish(Row& row) const {
        for (int word = 0; word < words; ++word) set_bits(row, word, row.set[word]);
        row.fits_any = true;
        for (std::size_t at : fixed_fields_) {
            Amount needed = total_of(at) - row.amounts[at];
            row.fits_any &= Word(needed) <= places[at].mask;
            places[at].put(row.mask.data(), Amount(places[at].mask));
            places[at].put(row.want.data(), needed & Amount(places[at].mask));
        }
    }

    // Writes the results of the keys at these positions, which fit the row. Keeps the positions of the viable ones,
    // and returns how many they are.
    template <class K>
    std::size_t apply(K keys, const Row& row, const Word* from, std::uint32_t* positions, std::size_t size,
                      Word* __restrict to) const {
        const std::size_t stride = keys.words();
        for (std::size_t word = 0; word < stride; ++word) {
            const Word set = row.set[word], flip = row.flip[word], kept = (~closing[word] | wide[word]) & ~fixed[word];
            for (std::size_t i = 0; i < size; ++i)
                to[i * stride + word] = ((from[positions[i] * stride + word] | set) ^ flip) & kept;
        }
        if (!loose_fields_.empty()) size = add_up(keys, row, positions, size, to);
        for (const Packing& twins : twins_) twins.sort(keys, to, size);
        return size;
    }

    const Step& step;
    int words;
    std::vector<Word> exact, parity, wide;        // the bits of those kinds; of the wide items only the changing ones
    std::vector<Word> fixed;                      // of the sums with one viable value, which a row tests like bits
    std::vector<Word> closing, required, wanted;  // of the closing bits, the `required` must end as `wanted`
    std::vector<Place> places;                    // of the step's fields

private:
    // The totals of a word's fixed fields. A total may not fit its field, so each is held in two parts that do.
    struct Totals {
        Word least = 0, rest = 0;  // no smaller operand has a partner; and what is left
        Word tops = 0;             // the highest bit of each field
    };

    // What the two operands of a fixed field must add up to.
    Amount total_of(std::size_t at) const {
        return step.fields[at].viable.low - step.fields[at].left_base - step.fields[at].right_base;
    }

    void note_total(std::size_t at) {
        const auto [word, shift, mask] = places[at];
        const Word total = Word(total_of(at)), rest = std::min(total, mask);
        are_totals_in_reach_ &= total_of(at) >= 0 && total - rest <= mask;
        totals_[word].least |= ((total - rest) & mask) << shift, totals_[word].rest |= rest << shift;
        totals_[word].tops |= (mask ^ mask >> 1) << shift;
    }

    void set_bits(Row& row, int word, Word bits) const {
        const Word added = bits & ~wide[word], met_clauses = added & ~exact[word] & ~parity[word];
        row.mask[word] = (added & exact[word]) | (required[word] & ~met_clauses);
        row.want[word] = (wanted[word] ^ added) & required[word] & row.mask[word];
        row.set[word] = added & ~parity[word], row.flip[word] = added & parity[word];
    }

    template <class K>
    std::size_t add_up(K keys, const Row& row, std::uint32_t* __restrict positions, std::size_t size,
                       Word* __restrict to) const {
        const std::size_t stride = keys.words();
        Amount faults[most_keys];  // negative for a key that cannot be completed
        assert(size <= most_keys);
        std::fill_n(faults, size, 0);
        for (std::size_t at : loose_fields_) {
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

    const Problem& problem_;
    const Schedule& schedule_;
    std::vector<std::size_t> fixed_fields_, loose_fields_;
    std::vector<Totals> totals_;
    bool are_totals_in_reach_ = true;
    std::vector<Packing> twins_;
};

}  // namespace xsat
