// The rows of a step, and the same as streams that can be merged.
#pragma once

#include <optional>

#include "steps/chunks.hpp"
#include "steps/transition.hpp"

namespace xsat {

inline std::size_t most_cases() { return std::size_t(1) << tuning::case_bits; }

// Which values these bits take together in the keys, each as a number with a place for each bit.
inline std::vector<std::size_t> patterns_in(Limbs all, int words, const std::vector<int>& bits, Pulse& pulse) {
    const std::size_t size = all.size() / std::size_t(words);
    bool is_cheap_to_try_all = bits.size() < 3;
    std::vector<char> occurs(std::size_t(1) << bits.size(), is_cheap_to_try_all);
    constexpr std::size_t block = 256;
    for (std::size_t base = 0; base < size && !is_cheap_to_try_all; base += block) {
        Word patterns[block] = {};
        std::size_t count = std::min(block, size - base);
        for (std::size_t place = 0; place < bits.size(); ++place) {
            const Word* keys = &all[base * words + bits[place] / 64];
            const int shift = bits[place] % 64;
            auto gather = [&](std::size_t stride) {
                for (std::size_t i = 0; i < count; ++i) patterns[i] |= (keys[i * stride] >> shift & 1) << place;
            };
            words == 1 ? gather(1) : gather(words);  // compilers vectorise the first
        }
        for (std::size_t i = 0; i < count; ++i) occurs[patterns[i]] = true;
        pulse.beat(3 * block);
    }
    std::vector<std::size_t> found;
    for (std::size_t pattern = 0; pattern < occurs.size(); ++pattern)
        if (occurs[pattern]) found.push_back(pattern);
    return found;
}

inline std::vector<int> slack_bits(const Schedule& schedule, const Step& step) {
    std::vector<int> bits;
    for (int slack : step.slacks) bits.push_back(schedule.slot[schedule.job.problem->items_of[slack][0]]);
    return bits;
}

// Calls visit(row, option) for each way to choose one of an extension's options, or with -1 none, and to cover the
// slacks' items that are `uncovered` in one of the patterns.
template <class Visit>
void for_each_choice(const Schedule& schedule, const Transition& transition, const Algebra& algebra,
                     const std::vector<std::size_t>& patterns, Visit visit) {
    const Problem& problem = *schedule.job.problem;
    const Step& step = transition.step;
    Row none = transition.blank_row();
    std::vector<Word> twice(transition.words);  // the clauses that any choice meets, as it leaves out some option
    none.factor = 1;
    for (int option : step.options)
        problem.items_of.each(option, [&](int item, Amount amount) {
            if (problem.rules[item].kind != Rule::clause || amount > 0) return;
            set_bit(has(none.set.data(), schedule.slot[item]) ? twice.data() : none.set.data(), schedule.slot[item]);
        });
    auto offer = [&](int option, std::size_t pattern) {
        Row row = none;
        auto add = [&](int item, Amount amount) {
            if (problem.rules[item].is_wide())
                row.amounts[std::ranges::lower_bound(step.fields, item, {}, &Field::item) - step.fields.begin()] +=
                    amount;
            else if (amount > 0)
                set_bit(row.set.data(), schedule.slot[item]);
            else if (!has(twice.data(), schedule.slot[item]))
                clear_bit(row.set.data(), schedule.slot[item]);
        };
        if (option >= 0) problem.items_of.each(option, add), row.factor = algebra.weights[option];
        for (std::size_t place = 0; place < step.slacks.size(); ++place) {
            int slot = schedule.slot[problem.items_of[step.slacks[place]][0]];
            bool is_covered = pattern >> place & 1, in_option = has(row.set.data(), slot);
            if (in_option && is_covered) return;
            if (!is_covered && !in_option)
                problem.items_of.each(step.slacks[place], add),
                    algebra.multiply(row.factor, algebra.weights[step.slacks[place]]);
        }
        transition.finish(row);
        if (row.fits_any) visit(std::move(row), option);
    };
    for (std::size_t pattern : patterns) {
        offer(-1, pattern);
        for (int option : step.options) offer(option, pattern);
    }
}

// The same for a sorted table whose keys start in only a few ways, down to the lowest of the bits. Each way is one
// range, so nothing is read but its ends. The values are keys, and there are none if the ways are too many.
inline std::vector<Word> leading_patterns(const Table& table, const std::vector<Word>& bits, int lowest) {
    Keys<0> keys{int(bits.size())};
    std::vector<Word> found, leading(bits.size(), ~Word(0)), start(bits.size());
    for (int bit = 0; bit < lowest; ++bit) clear_bit(leading.data(), bit);
    for (std::size_t at = 0; at < table.size;) {
        if (found.size() == most_cases() * bits.size()) return {};
        for (std::size_t word = 0; word < bits.size(); ++word)
            found.push_back((start[word] = table.keys[at * bits.size() + word] & leading[word]) & bits[word]);
        for (std::size_t end = table.size; at < end;) {
            std::size_t middle = (at + end) / 2;
            keys.matches(&table.keys[middle * bits.size()], leading.data(), start.data()) ? at = middle + 1
                                                                                          : end = middle;
        }
    }
    return found;
}

// A row keeps a table's order if it only flips bits that it tests. Any other bits that it changes are "cased": it
// becomes one stream for each value that they take in the table.
class Streams {
public:
    // `present` has the bits that the table uses. Empty if there would be too many.
    Streams(const Transition& transition, const std::vector<Row>& rows, const Table& table,
            const std::vector<Word>& present, Pulse& pulse)
        : transition_(transition), keys_{transition.words} {
        const std::size_t words = keys_.words();
        std::vector<Word> cased(words), patterns, own;
        std::vector<int> bits;
        for (std::size_t word = 0; word < words; ++word)
            for (const Row& row : rows) cased[word] |= changed(row, word) & ~row.mask[word] & present[word];
        for_each_bit(cased.data(), int(words), [&](int bit) { bits.push_back(bit); });
        if (table.is_sorted && bits.size() > tuning::case_bits) patterns = leading_patterns(table, cased, bits[0]);
        // A stream reads only the ranges of its pattern, where those are known.
        std::size_t most = rows.size() + (patterns.empty() ? 0 : most_cases());
        if (patterns.empty() && bits.size() > tuning::case_bits) return;
        for (std::size_t pattern : patterns.empty() ? patterns_in(table.all_keys(int(words)), int(words), bits, pulse)
                                                    : std::vector<std::size_t>()) {
            patterns.resize(patterns.size() + words);
            for (std::size_t place = 0; place < bits.size(); ++place)
                if (pattern >> place & 1) set_bit(&patterns[patterns.size() - words], bits[place]);
        }
        std::vector<const Row*> owners;
        for (const Row& row : rows) {
            own.clear();
            for (std::size_t at = 0; at < patterns.size(); at += words)
                if (is_new_case(row, &patterns[at], cased, own) && add(row, &own[own.size() - words]))
                    owners.push_back(&row);
            if (owners.size() > most) return;
        }
        list.emplace();
        for (const Word* at = masks_.data(); const Row* row : owners)
            list->push_back({&table, at, at + words, at + 2 * words, row->factor.limbs()}), at += 3 * words;
    }

    std::optional<std::vector<Stream>> list;

private:
    Word changed(const Row& row, std::size_t word) const {
        return row.set[word] | row.flip[word] | transition_.closing[word] | transition_.wide[word];
    }

    // Appends the pattern's bits that the row changes, unless they are known or the pattern fails the row's test.
    bool is_new_case(const Row& row, const Word* pattern, const std::vector<Word>& cased,
                     std::vector<Word>& known) const {
        const std::size_t start = known.size(), words = keys_.words();
        for (std::size_t word = 0; word < words; ++word)
            if ((pattern[word] ^ row.want[word]) & row.mask[word] & cased[word]) return false;
        for (std::size_t word = 0; word < words; ++word) known.push_back(pattern[word] & changed(row, word));
        for (std::size_t at = 0; at < start; at += words)
            if (keys_.equal(&known[at], &known[start])) return known.resize(start), false;
        return true;
    }

    bool add(const Row& row, const Word* pattern) {
        std::size_t start = masks_.size(), words = keys_.words();
        masks_.resize(start + 3 * words);
        Word *mask = &masks_[start], *want = mask + words, *flip = want + words;
        for (std::size_t word = 0; word < words; ++word)
            mask[word] = row.mask[word] | changed(row, word), want[word] = row.want[word] | pattern[word];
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
