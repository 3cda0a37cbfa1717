// A sweep with no set-up cost, for the many tiny components at the bottom of a search: a key is one word with a bit
// for each item, and the order is greedy.
#pragma once

#include <optional>
#include <vector>

#include "cover.hpp"
#include "pulse.hpp"

namespace xsat {

class Pocket {
public:
    static constexpr int most_items = 64;

    struct Option {
        Word items;
        const Natural* weight;
    };

    // The count of a connected cover. Nothing if it is too wide, or if a number passes 128 bits.
    std::optional<Natural> count(int items, const std::vector<Option>& options, Work& spent);

private:
    template <class Number>
    struct Entry {
        Word key;
        Number value;
    };

    bool plan(int items, const std::vector<Option>& options, Work& spent);
    template <class Number>
    std::optional<Natural> sweep(std::vector<Entry<Number>> (&tables)[2], Work& spent);

    std::vector<Option> of_item_[most_items];
    std::vector<Option> steps_;  // for each item in turn: its bit with no weight, then its undecided options
    std::vector<Entry<Word>> narrow_[2];
    std::vector<Entry<DoubleWord>> wide_[2];
    std::vector<std::uint16_t> index_;
};

}  // namespace xsat
