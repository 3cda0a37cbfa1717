// The rows of a step, and the same as streams that can be merged.
#pragma once

#include <optional>

#include "tables/chunks.hpp"
#include "tables/transition.hpp"

namespace xsat {

// Which values these bits take together in the table, each as a number with a place for each bit.
inline std::vector<std::size_t> patterns_in(const Table& table, int words, const std::vector<int>& bits, Pulse& pulse) {
    bool is_cheap_to_try_all = bits.size() < 3;
    std::vector<char> occurs(std::size_t(1) << bits.size(), is_cheap_to_try_all);
    constexpr std::size_t block = 256;
    for (std::size_t base = 0; base < table.size && !is_cheap_to_try_all; base += block) {
        Word patterns[block] = {};
        std::size_t count = std::min(block, table.size - base);
        for (std::size_t place = 0; place < bits.size(); ++place) {
            const Word* keys = &table.keys[base * words + bits[place] / 64];
            const int shift = bits[place] % 64;
            for (std::size_t i = 0; i < count; ++i) patterns[i] |= (keys[i * words] >> shift & 1) << place;
        }
        for (std::size_t i = 0; i < count; ++i) occurs[patterns[i]] = true;
        pulse.beat(3 * block);
    }
    std::vector<std::size_t> found;
    for (std::size_t pattern = 0; pattern < occurs.size(); ++pattern)
        if (occurs[pattern]) found.push_back(pattern);
    return found;
}

// Calls visit(row, option) for each way to choose one of an extension's options, or with -1 none, and to cover the
// slacks' items that are `uncovered` in one of the patterns.
template <class Visit>
void for_each_choice(const Plan& plan, const Transition& transition, const Algebra& algebra,
                     const std::vector<std::size_t>& patterns, Visit visit) {
    const Problem& problem = *plan.job.problem;
    const Step& step = transition.step;
    Row none = transition.blank_row();
    std::vector<Word> twice(transition.words);  // the clauses that any choice meets, as it leaves out some option
    none.factor = 1;
    for (int option : step.options)
        problem.items_of.each(option, [&](int item, Amount amount) {
            if (problem.rules[item].kind != Rule::clause || amount > 0) return;
            set_bit(has(none.set.data(), plan.slot[item]) ? twice.data() : none.set.data(), plan.slot[item]);
        });
    auto offer = [&](int option, std::size_t pattern) {
        Row row = none;
        auto add = [&](int item, Amount amount) {
            if (problem.rules[item].is_wide())
                row.amounts[std::ranges::lower_bound(step.fields, item, {}, &Field::item) - step.fields.begin()] =
                    amount;
            else if (amount > 0)
                set_bit(row.set.data(), plan.slot[item]);
            else if (!has(twice.data(), plan.slot[item]))
                clear_bit(row.set.data(), plan.slot[item]);
        };
        if (option >= 0) problem.items_of.each(option, add), row.factor = algebra.weights[option];
        for (std::size_t place = 0; place < step.slacks.size(); ++place) {
            int slot = plan.slot[problem.items_of[step.slacks[place]][0]];
            bool is_covered = pattern >> place & 1, in_option = has(row.set.data(), slot);
            if (in_option && is_covered) return;
            if (!is_covered && !in_option)
                set_bit(row.set.data(), slot), algebra.multiply(row.factor, algebra.weights[step.slacks[place]]);
        }
        transition.finish(row);
        visit(std::move(row), option);
    };
    for (std::size_t pattern : patterns) {
        offer(-1, pattern);
        for (int option : step.options) offer(option, pattern);
    }
}

// A row keeps a table's order if it only flips bits that it tests. Any other bits that it changes are "cased": it
// becomes one stream for each value that they take in the table.
class Streams {
public:
    // `present` has the bits that the table uses. Empty if there would be too many.
    Streams(const Transition& transition, const std::vector<Row>& rows, const Table& table,
            const std::vector<Word>& present, Pulse& pulse)
        : transition_(transition), keys_{transition.words} {
        std::vector<int> bits;
        for (int word = 0; word < keys_.words(); ++word) {
            Word cased = 0;
            for (const Row& row : rows) cased |= changed(row, word) & ~row.mask[word] & present[word];
            for (; cased; cased &= cased - 1) bits.push_back(64 * word + std::countr_zero(cased));
        }
        if (bits.size() > tuning::most_cased_bits) return;
        std::vector<std::size_t> patterns = patterns_in(table, keys_.words(), bits, pulse), own;
        std::vector<const Row*> owners;
        for (const Row& row : rows) {
            std::size_t tested = 0, wanted = 0, cased = 0;
            for (std::size_t place = 0; place < bits.size(); ++place) {
                tested |= std::size_t(has(row.mask.data(), bits[place])) << place;
                wanted |= std::size_t(has(row.want.data(), bits[place])) << place;
                cased |= (changed(row, bits[place] / 64) >> bits[place] % 64 & 1) << place;
            }
            own.clear();
            for (std::size_t pattern : patterns)
                if ((pattern & tested) == wanted) own.push_back(pattern & cased);
            std::ranges::sort(own);
            own.erase(std::unique(own.begin(), own.end()), own.end());
            for (std::size_t pattern : own)
                if (add(row, bits, pattern)) owners.push_back(&row);
            if (owners.size() > rows.size() + tuning::most_streams) return;
        }
        list.emplace();
        for (const Word* at = masks_.data(); const Row* row : owners)
            list->push_back({&table, at, at + keys_.words(), at + 2 * keys_.words(), row->factor.limbs()}),
                at += 3 * keys_.words();
    }

    std::optional<std::vector<Stream>> list;

private:
    Word changed(const Row& row, int word) const {
        return row.set[word] | row.flip[word] | transition_.closing[word] | transition_.wide[word];
    }

    bool add(const Row& row, const std::vector<int>& bits, std::size_t pattern) {
        std::size_t start = masks_.size(), words = keys_.words();
        masks_.resize(start + 3 * words);
        Word *mask = &masks_[start], *want = mask + words, *flip = want + words;
        for (std::size_t word = 0; word < words; ++word)
            mask[word] = row.mask[word] | changed(row, int(word)), want[word] = row.want[word];
        for (std::size_t place = 0; place < bits.size(); ++place)
            if (pattern >> place & 1) set_bit(want, bits[place]);
        std::uint32_t position = 0;
        if (!transition_.apply(keys_, row, want, &position, 1, flip)) return masks_.resize(start), false;
        for (std::size_t word = 0; word < words; ++word) flip[word] ^= want[word], assert(!(flip[word] & ~mask[word]));
        return true;
    }

    const Transition& transition_;
    Keys<0> keys_;
    std::vector<Word> masks_;
};

}  // namespace xsat
