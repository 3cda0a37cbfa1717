// Splitting what is left of a formula into components, and naming each one exactly.
#pragma once

#include "core/memory.hpp"
#include "learning/propagator.hpp"

namespace xsat {

// Ranges of the array of variables and of the array of constraints. Splitting rearranges a range in place.
struct Component {
    int size() const { return variables_end - variables_begin; }

    int variables_begin, variables_end, constraints_begin, constraints_end;
};

class Components {
public:
    Components(const Constraints& constraints, Propagator& state)
        : occurrence_score(constraints.variables()),
          constraints_(constraints),
          state_(state),
          variables_(constraints.variables()),
          open_(constraints.size()),
          parent_(variables_.size()),
          label_(variables_.size()),
          is_named_(open_.size()),
          bits_((variables_.size() + open_.size()) / 64 + 1) {
        std::iota(variables_.begin(), variables_.end(), 0), std::iota(open_.begin(), open_.end(), 0);
    }

    Component whole() const { return {0, int(variables_.size()), 0, int(open_.size())}; }
    std::span<int> variables_of(const Component& component) {
        return std::span(variables_).subspan(component.variables_begin, component.size());
    }
    std::span<int> constraints_of(const Component& component) {
        return std::span(open_).subspan(component.constraints_begin,
                                        component.constraints_end - component.constraints_begin);
    }

    // The open variables of a constraint that can still be broken; none for any other. Needs complete propagation.
    std::span<const int> open_variables(int constraint) {
        auto literals = constraints_.literals[constraint];
        const Rule::Kind kind = constraints_.rules[constraint].kind;
        if (found_.size() < literals.size()) found_.resize(literals.size());
        std::size_t size = 0;
        state_.steps += 3;
        if (kind == Rule::sum) {
            Amount open = state_.open_total(constraint);
            if (state_.slack(2 * constraint) >= open && state_.slack(2 * constraint + 1) >= open) return {};
        }
        const bool ends_with_a_true_one = kind != Rule::sum && kind != Rule::parity;
        for (Literal literal : literals) {
            int value = state_.value(literal);
            if (value > 0 && ends_with_a_true_one) return {};
            found_[size] = literal / 2, size += !value;
        }
        state_.steps += double(literals.size() + 2 * size);
        // The variables tell a group and a whole clause. A key must name any other constraint.
        is_named_[constraint] = !ends_with_a_true_one || (kind == Rule::clause && size < literals.size());
        return {found_.data(), kind == Rule::colour && size < 2 ? 0 : size};
    }

    // Appends the components, and returns the variables that are in none: the assigned and the free ones.
    std::span<const int> split(const Component& old, std::vector<Component>& components) {
        std::span<int> variables = variables_of(old), open = constraints_of(old);
        for (int variable : variables)
            parent_[variable] = variable, occurrence_score[variable] = 0, label_[variable] = 0;
        owners_.resize(std::max({owners_.size(), open.size(), variables.size()}));
        for (std::size_t at = 0; at < open.size(); ++at) {
            std::span<const int> members = open_variables(open[at]);
            int root = owners_[at] = members.empty() ? -1 : find(members[0]);
            float score = members.empty() ? 0 : score_of(open[at], members.size());
            for (int variable : members) parent_[find(variable)] = root, occurrence_score[variable] += score;
        }
        int count = 0;
        for (int variable : variables)
            if (occurrence_score[variable] > 0 && parent_[variable] == variable) label_[variable] = ++count;
        for (std::size_t at = 0; at < open.size(); ++at) owners_[at] = owners_[at] < 0 ? 0 : label_[find(owners_[at])];
        sort_by_owner(open, count, constraint_ends_);
        for (std::size_t at = 0; at < variables.size(); ++at) owners_[at] = label_[find(variables[at])];
        sort_by_owner(variables, count, variable_ends_);
        assert(variable_ends_[count] == old.size() && std::size_t(constraint_ends_[count]) == open.size());
        for (int label = 0; label < count; ++label)
            components.push_back(
                {old.variables_begin + variable_ends_[label], old.variables_begin + variable_ends_[label + 1],
                 old.constraints_begin + constraint_ends_[label], old.constraints_begin + constraint_ends_[label + 1]});
        state_.steps += 30 + 5.0 * double(variables.size()) + 3.0 * double(open.size());
        return variables.first(variable_ends_[0]);
    }

    // For a component of the last split. Its variables and named constraints as a bitset, less the empty words: a
    // bitset of the words that are there, then those words. What its sums and parities still need follows.
    Limbs key_of(const Component& component) {
        key_.assign(bits_.size() / 64 + 1, 0), tallied_.clear();
        auto add = [&](int bit) { set_bit(bits_.data(), bit), set_bit(key_.data(), bit / 64); };
        for (int variable : variables_of(component)) add(variable);
        for (int constraint : constraints_of(component)) {
            if (!is_named_[constraint]) continue;
            add(constraints_.variables() + constraint);
            if (constraints_.rules[constraint].kind != Rule::clause) tallied_.push_back(constraint);
        }
        for (std::size_t top = 0, tops = key_.size(); top < tops; ++top)
            for (Word words = key_[top]; words; words &= words - 1)
                key_.push_back(std::exchange(bits_[64 * top + std::countr_zero(words)], 0));
        assert(std::ranges::all_of(bits_, std::logical_not<>()));
        std::ranges::sort(tallied_);
        for (int constraint : tallied_) {
            if (constraints_.rules[constraint].kind == Rule::parity) key_.push_back(state_.lacking(constraint));
            for (int slack = 2 * constraint;
                 constraints_.rules[constraint].kind == Rule::sum && slack < 2 * constraint + 2; ++slack)
                key_.push_back(Word(std::min(state_.slack(slack), state_.open_total(constraint))));
        }
        state_.steps +=
            60 + double(2 * variables_of(component).size() + constraints_of(component).size() + 3 * key_.size());
        return key_;
    }

    std::vector<float>
        occurrence_score;  // per variable, from the last split that held it: how tight its constraints are

private:
    // A clause counts as one. A group, or a sum with little slack, counts for more the fewer choices it has.
    float score_of(int constraint, std::size_t size) const {
        Rule::Kind kind = constraints_.rules[constraint].kind;
        if (kind == Rule::exact) return 2 + 16 / float(size);
        if (kind != Rule::sum) return kind == Rule::colour ? 2 : 1;
        return 1 + 2 / float(1 + std::min(state_.slack(2 * constraint), state_.slack(2 * constraint + 1)));
    }

    int find(int variable) {
        while (parent_[variable] != variable) variable = parent_[variable] = parent_[parent_[variable]];
        return variable;
    }

    // Stable. Afterwards ends[label] is where that label's entries end.
    void sort_by_owner(std::span<int> entries, int labels, std::vector<int>& ends) {
        ends.assign(labels + 2, 0);
        for (std::size_t at = 0; at < entries.size(); ++at) ++ends[owners_[at] + 1];
        std::partial_sum(ends.begin(), ends.end(), ends.begin());
        copy_.assign(entries.begin(), entries.end());
        for (std::size_t at = 0; at < entries.size(); ++at) entries[ends[owners_[at]]++] = copy_[at];
    }

    const Constraints& constraints_;
    Propagator& state_;
    std::vector<int> variables_, open_, parent_, label_;
    std::vector<char> is_named_;
    std::vector<int> found_, owners_, copy_, variable_ends_, constraint_ends_, tallied_;
    std::vector<Word> bits_, key_;
};

}  // namespace xsat
