// Python's variables, numbered from 0 as they are first seen. Variable v has the literals 2v and 2v + 1.
#pragma once

#include "binding.hpp"
#include "core/lists.hpp"
#include "core/numbering.hpp"

namespace xsat {

class Variables {
public:
    // Those of `first`, which may be None, get the lowest numbers.
    explicit Variables(nb::handle first) : numbers_(unlimited_) {
        numbers_.clear(256);
        if (!first.is_none())
            for (nb::handle variable : first) number_of(variable);
    }

    int size() const { return int(numbers_.size()); }
    int number_of(nb::handle variable) { return int(numbers_.number_of(nb::cast<Word>(variable))); }
    std::int64_t name_of(int variable) const { return std::int64_t(numbers_.words()[variable]); }

    // Keeps the lists for which tidy(literals) is true, as it has left them.
    template <class Tidy>
    Lists read(nb::handle given, Tidy tidy) {
        Lists lists;
        std::vector<int> literals;
        for (nb::handle written : given) {
            literals.clear();
            each_entry(written, [&](nb::handle entry) {
                const auto literal = nb::cast<std::int64_t>(entry);
                literals.push_back(2 * int(numbers_.number_of(Word(std::abs(literal)))) + (literal < 0));
            });
            if (!tidy(literals)) continue;
            for (int literal : literals) lists.add(literal);
            lists.end_list();
        }
        return lists;
    }

private:
    Budget unlimited_{SIZE_MAX};
    Numbering numbers_;
};

}  // namespace xsat
