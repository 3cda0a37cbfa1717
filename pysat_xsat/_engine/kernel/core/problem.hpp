// The problem that the kernel counts: weighted sets of options that meet the rule of every item.
#pragma once

#include "core/lists.hpp"

namespace xsat {

// What an item asks of the amounts of its chosen options. Sums stay within 2^61 of 0, so they cannot overflow.
struct Rule {
    enum Kind {
        exact,   // one is chosen
        clause,  // one of amount 1 is chosen, or one of amount -1 is not
        sum,     // they add up to between `low` and `high`
        parity,  // their number is `low` modulo 2
        colour,  // they are all equal
    };

    bool is_wide() const { return kind == sum || kind == colour; }  // its state takes more than one bit
    bool operator==(const Rule&) const = default;

    Kind kind = exact;
    Amount low = 1, high = 1;
};

// An item as Python states it: ~option is an option that is not chosen, and no amounts means all 1.
struct Stated {
    Rule rule;
    std::vector<int> literals;
    std::vector<Amount> amounts;
};

// Parts of a problem of which any two can change places, such as the colours of a colouring or the nurses of a roster.
// Each has a list of options and one of items, in matching orders.
struct Blocks {
    std::vector<std::vector<int>> options, items;
};

// Every option holds an exact item. An item that is not exact is an aggregate, and one with no options is met.
struct Problem {
    Problem(const std::vector<Stated>& stated, int group_items, std::vector<Natural> option_weights,
            const std::vector<int>& hidden_items, const std::vector<int>& silent_options);

    int items() const { return options_of.size(); }
    int options() const { return items_of.size(); }
    bool is_exact(int item) const { return item < exact; }
    bool is_sign(int item) const { return item >= groups && item < exact; }
    bool is_slack(int option) const { return items_of[option].size() == 1 && silent[option]; }
    bool is_shown(int option) const {
        return std::ranges::any_of(items_of[option], [&](int item) { return is_exact(item) && !hidden[item]; });
    }
    std::vector<bool> live() const;

    // The same without the aggregates of this length or more. Those that run across much of it are open for about as
    // long in any order, and would only hide its shape.
    Problem skeleton(double length) const;

    int exact = 0;                 // the items below this one are exact
    int groups;                    // the exact items from this one on only choose a variable's sign
    bool is_refuted = false;       // by an item that has lost all its options
    std::vector<Rule> rules;       // per item
    std::vector<Natural> weights;  // an option that weighs 0 is in no list
    std::vector<char> hidden;      // per item: the ways to cover such items are not told apart
    std::vector<char> silent;      // per option: it weighs 1, and nobody asks whether it was chosen
    double weight_limbs = 0;       // about how long the weights make the numbers halfway through a count
    Lists options_of, items_of;    // both sorted

private:
    void index(const std::vector<Stated>& stated);
    bool drop_excluded_options();
};

}  // namespace xsat
