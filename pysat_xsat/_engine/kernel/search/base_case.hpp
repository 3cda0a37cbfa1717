// A sweep with no set-up cost, for the many tiny components at the bottom of a search: a key is one word with a bit
// for each item, and the order is greedy.
#pragma once

#include <optional>

#include "core/problem.hpp"
#include "core/pulse.hpp"

namespace xsat {

class BaseCase {
public:
    static constexpr int most_items = 64;

    struct Option {
        Word items;
        const Natural* weight;
    };

    // The count of a connected cover. Nothing if it is too wide, or if a number passes 128 bits.
    std::optional<Natural> count(int items, const std::vector<Option>& options, Work& spent) {
        assert(0 < items && items <= most_items);
        if (!plan(items, options, spent)) return std::nullopt;
        auto total = sweep(narrow_, spent);
        return total ? total : sweep(wide_, spent);
    }

private:
    static constexpr std::size_t most_states = 1 << 13;  // the index has 16 bits

    template <class Number>
    struct Entry {
        Word key;
        Number value;
    };

    bool plan(int items, const std::vector<Option>& options, Work& spent) {
        Word reach[most_items] = {};  // the items that share an undecided option with each
        for (int item = 0; item < items; ++item) of_item_[item].clear();
        for (const Option& option : options)
            for (Word bits = option.items; bits; bits &= bits - 1)
                of_item_[std::countr_zero(bits)].push_back(option), reach[std::countr_zero(bits)] |= option.items;
        steps_.clear();
        Word done = 0, seen = 0, all = ~Word(0) >> (64 - items);
        double cost = 0;
        for (int step = 0; step < items; ++step) {
            Word frontier = seen & ~done, candidates = frontier ? frontier : all & ~done;
            for (Word bits = frontier; bits; bits &= bits - 1) candidates |= reach[std::countr_zero(bits)];
            int best = 0, least = 1 << 20;
            for (; candidates; candidates &= candidates - 1, spent += 4) {
                int item = std::countr_zero(candidates);
                Word others = reach[item] & ~(Word(1) << item);
                int score = !others
                                ? -1000
                                : 2 * count_bits((reach[item] | Word(1) << item) & ~seen) - count_bits(others & seen);
                if (score < least) least = score, best = item;
            }
            steps_.push_back({Word(1) << best, nullptr});
            for (const Option& option : of_item_[best])
                if (!(option.items & done)) steps_.push_back(option);
            done |= Word(1) << best, seen |= reach[best];
            for (Word bits = reach[best] & ~done; bits; bits &= bits - 1) {
                int item = std::countr_zero(bits);
                reach[item] = 0;
                for (const Option& option : of_item_[item]) reach[item] |= option.items & done ? 0 : option.items;
            }
            spent += 40;
            cost += double(Word(1) << std::min(count_bits(seen & ~done), 60));
            if (cost > tuning::base_case_cost) return false;
        }
        return true;
    }

    template <class Number>
    std::optional<Natural> sweep(std::vector<Entry<Number>> (&tables)[2], Work& spent) {
        for (auto& table : tables) table.resize(most_states + 1);
        index_.resize(4 * most_states);
        Entry<Number>*from = tables[0].data(), *to = tables[1].data();
        std::size_t size = 1;
        from[0] = {0, 1};
        bool overflow = false;
        for (auto step = steps_.begin(); step != steps_.end() && size;) {
            Word item = step->items;
            auto end = std::find_if(++step, steps_.end(), [](const Option& option) { return !option.weight; });
            std::size_t most = size * std::size_t(std::max<std::ptrdiff_t>(end - step, 1)), made = 0;
            if (most > most_states) return std::nullopt;
            int shift = 64 - std::bit_width(2 * most);
            std::size_t slots = std::size_t(1) << (64 - shift);
            index_.resize(std::max(index_.size(), slots));
            std::fill_n(index_.data(), slots, 0);
            auto add = [&](Word key, Number value) {
                std::size_t slot = key * 0x9e3779b97f4a7c15 >> shift;
                while (index_[slot] && to[index_[slot] - 1].key != key) slot = (slot + 1) & (slots - 1);
                if (index_[slot])
                    overflow |= add_overflows(to[index_[slot] - 1].value, value, to[index_[slot] - 1].value);
                else
                    to[made] = {key, value}, index_[slot] = std::uint16_t(++made);
            };
            for (auto entry = from; entry != from + size; ++entry)
                if (entry->key & item) add(entry->key ^ item, entry->value);
            for (; step != end; ++step) {
                Limbs limbs = step->weight->limbs();
                if (8 * limbs.size() > sizeof(Number)) return std::nullopt;
                Number weight = Number(limbs.size() == 2 ? DoubleWord(limbs[1]) << 64 | limbs[0] : limbs[0]), product;
                for (auto entry = from; entry != from + size; ++entry) {
                    if (entry->key & step->items) continue;
                    overflow |= multiply_overflows(entry->value, weight, product);
                    add((entry->key | step->items) ^ item, product);
                }
            }
            spent += 30 + 6.0 * double(most);
            if (overflow) return std::nullopt;
            std::swap(from, to), size = made;
        }
        assert(!size || (size == 1 && from[0].key == 0));
        DoubleWord total = size ? from[0].value : 0;
        Word limbs[] = {Word(total), Word(total >> 64)};
        return Natural(Limbs(limbs));
    }

    std::vector<Option> of_item_[most_items];
    std::vector<Option> steps_;  // for each item in turn: its bit with no weight, then its undecided options
    std::vector<Entry<Word>> narrow_[2];
    std::vector<Entry<DoubleWord>> wide_[2];
    std::vector<std::uint16_t> index_;
};

}  // namespace xsat
