// An order turned into steps on a stack of tables. A table maps the covered items among its scope to a count.
#pragma once

#include "core/run.hpp"
#include "order/order.hpp"

namespace xsat {

struct Step {
    enum Kind {
        start,   // pushes a table with one state, in which nothing is covered
        extend,  // decides the remaining options of one item, in the top table
        join,    // multiplies the two top tables
    };

    Kind kind = start;
    std::vector<int> options;
    std::vector<int> slacks;   // singletons that are all that is left of their items: taken just where they fit
    std::vector<int> closing;  // items whose options are now all decided: they must be covered, and leave the key
    std::vector<int> scope;    // the items in the resulting key
    int first = 0;             // the steps from this one on made the result
    double width = 0;          // of the result
    double span = 0;           // the step handles about 2^(growth * span) entries
};

struct Plan {
    // In a sweep, one table takes the items one after another. In a tree, an item joins the tables that mention it.
    Plan(const Job& job, const std::vector<int>& order, bool tree);

    bool usable() const { return !steps.empty(); }
    Work step_work(const Step& step, double growth) const;
    Work work(double growth, std::size_t from = 0) const;

    // Two sets of options, each the rest of one item. Dropping either set halves the largest tables, and every
    // solution survives exactly one of the two drops. Both are empty if no item fits.
    std::pair<std::vector<int>, std::vector<int>> cut() const;

    Job job;
    bool is_tree;
    std::vector<Step> steps;
    std::vector<int> slot;        // each item's bit in the keys
    std::vector<int> decided_at;  // each option's step
    int slots = 0;
    Work spent = 0;

private:
    void assign_slots();
};

}  // namespace xsat
