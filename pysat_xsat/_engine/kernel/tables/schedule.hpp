// An order turned into steps on a stack of tables. A table maps the states of the items in its scope to a count.
// The state of an exact item, a clause or a parity is one bit. That of a sum or a colouring is a field of bits.
#pragma once

#include "core/run.hpp"
#include "order/order.hpp"

namespace xsat {

// The values that a wide item can have in one table. Keys hold the value less `low`.
struct Window {
    Amount low = 0, high = 0;
    bool operator==(const Window&) const = default;
};

// How a step changes a wide item.
struct Field {
    int item;
    Amount left_base, right_base;  // the `low` of its window in each input
    Window viable;                 // any other sum can no longer be met
    Window safe;                   // these can no longer be broken, and all become `saturated`
    Amount saturated;
    Amount base;  // the `low` of its window in the result
    bool operator==(const Field&) const = default;
};

// Lists of items that can change places in the result of a step, so that their states may be sorted.
struct Sortable {
    std::vector<std::vector<int>> blocks;
    std::vector<int> bits;  // that the state of each item of a block needs; 64 at most together
};

struct Step {
    enum Kind {
        start,   // pushes a table with one state, in which nothing is chosen
        extend,  // decides the remaining options of one exact item, in the top table
        join,    // multiplies the two top tables
    };

    Kind kind = start;
    int item = -1;  // of an extension
    std::vector<int> options;
    std::vector<int> slacks;    // options that are all that is left of their one exact item: taken where they fit
    std::vector<int> optional;  // closing items that a silent singleton covers if nothing else does
    std::vector<int> closing;   // items whose options are now all decided: they must be met, and leave the key
    std::vector<int> scope;     // the items in the resulting key
    std::vector<Field> fields;
    std::vector<Sortable> twins;
    int first = 0;       // the steps from this one on made the result
    int cased_bits = 0;  // at most so many key bits can change other than by a flip
    double width = 0;    // of the result
    double span = 0;     // the step handles about 2^(growth * span) entries

    bool leaves_one_number() const { return scope.empty(); }
};

struct Schedule {
    // In a "sweep", one table takes the items one after another. "sorted" also sorts the states of interchangeable
    // items. In a "tree", an item joins the tables that mention it.
    Schedule(const Job& job, const std::vector<int>& order, std::string method);

    // The first steps of a sweep, with the same keys; then a second sweep from the far end, and the join of the two.
    // It is not usable if that does not work out.
    Schedule(const Schedule& sweep, std::size_t kept_steps);

    bool usable() const { return !steps.empty(); }
    Work entry_work(const Step& step) const;
    Work step_work(const Step& step, double growth) const;
    Work work(double growth, std::size_t from = 0) const;
    double width(std::size_t end) const;  // of the widest table before that step

    // Two sets of options, each the rest of one item. Dropping either set halves the largest tables, and every
    // solution survives exactly one of the two drops.
    using Cut = std::pair<std::vector<int>, std::vector<int>>;
    std::vector<Cut> cuts() const;  // the most promising first

    // A stage is some steps in a row that leave some key bits alone, so rows that differ in those never meet in it.
    // This is the end of the longest one from `begin` that leaves so many, and in which the tables keep their size.
    std::size_t stage_end(std::size_t begin, int kept_bits) const;
    std::vector<Word> untouched(std::size_t begin, std::size_t end, int words) const;

    std::vector<int> touched_by(const Step& step) const;  // the items whose states it reads or changes
    Word mask_of(int item) const { return (Word(1) << bits[item]) - 1; }

    Job job;
    std::string name;
    std::vector<Step> steps;
    std::vector<int> slot, bits;  // each item's lowest bit in the keys, and how many it has; all are in one word
    std::vector<int> decided_at;  // each option's step
    int slots = 0;
    Work spent = 0;

private:
    void take_steps(class Builder& builder, int root);
    void assign_slots();
};

}  // namespace xsat
