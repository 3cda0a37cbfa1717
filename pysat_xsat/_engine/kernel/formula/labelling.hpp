// Colour refinement of a set of clauses, as in _inputs/encodings/_labelling.py, with the same colours.
#pragma once

#include "formula/incidence.hpp"

namespace xsat {

class Labelling {
public:
    // `oriented` has a literal of each variable, in their order. The first `auxiliary` of them start in a cell apart.
    Labelling(const Scopes& clauses, std::span<const int> oriented, int auxiliary, Pulse& pulse)
        : clauses_(clauses.literals),
          occurs_(clauses_.transposed(2 * clauses.variables)),
          oriented_(oriented),
          pulse_(pulse),
          members_(oriented.size()),
          colours_(oriented.size()),
          salts_(2 * oriented.size()),
          sums_(oriented.size()),
          is_stale_(clauses_.size()),
          is_touched_(oriented.size()) {
        assert(int(oriented.size()) == clauses.variables && auxiliary <= clauses.variables);
        std::iota(members_.begin(), members_.end(), 0);
        places_ = members_;
        cells_.push_back({0, clauses.variables});
        paint(0);
        split_off(std::vector<int>(members_.begin(), members_.begin() + auxiliary), 0);
    }

    // The variables, by their final colours.
    std::vector<int> order() {
        for (int unsettled = 0; unsettled < int(cells_.size());) {
            if (!stale_.empty())
                refine();
            else if (cells_[unsettled].size() > 1)
                split_off({members_[cells_[unsettled].begin]}, unsettled);
            else
                ++unsettled;
        }
        std::vector<int> order;
        for (Cell cell : cells_)
            if (cell.size()) order.push_back(members_[cell.begin]);
        assert(order.size() == members_.size());
        return order;
    }

private:
    struct Cell {
        int begin, end;  // in members_
        int size() const { return end - begin; }
    };
    using Group = std::vector<int>;

    static constexpr std::int64_t prime = (std::int64_t(1) << 31) - 1;

    static std::int64_t salt(int colour, bool is_positive) {
        std::int64_t power = 1;
        for (int times = 0; times < 13; ++times)
            power = power * ((2LL * colour + 1'000'003 + is_positive) % prime) % prime;
        return power;
    }

    void paint(int colour) {
        const std::int64_t positive = salt(colour, true), negative = salt(colour, false);
        for (int at = cells_[colour].begin; at < cells_[colour].end; ++at) {
            const int variable = members_[at], literal = oriented_[variable];
            colours_[variable] = colour, salts_[literal] = positive, salts_[literal ^ 1] = negative;
            for (int own : {literal, literal ^ 1})
                for (int clause : occurs_[own])
                    if (!std::exchange(is_stale_[clause], true)) stale_.push_back(clause);
        }
    }

    void split_off(const Group& group, int colour) {
        const int end = cells_[colour].end;
        for (int variable : group) {
            assert(colours_[variable] == colour);
            const int last = members_[--cells_[colour].end];
            std::swap(members_[places_[variable]], members_[places_[last]]),
                std::swap(places_[variable], places_[last]);
        }
        cells_.push_back({cells_[colour].end, end});
        paint(int(cells_.size()) - 1);
    }

    // The variables of the stale clauses that share their cells, by their colours and then by their new sums.
    Group sum_up() {
        Group touched;
        for (int clause : std::exchange(stale_, {})) {
            std::int64_t total = 0;
            for (int literal : clauses_[clause]) total += salts_[literal];
            const std::int64_t mixed = (total % prime) * (total % prime) % prime;
            for (int literal : clauses_[clause]) {
                const int variable = literal / 2;
                if (cells_[colours_[variable]].size() == 1) continue;
                if (!std::exchange(is_touched_[variable], true)) touched.push_back(variable), sums_[variable] = 0;
                sums_[variable] += literal == oriented_[variable] ? mixed : -3 * mixed;
            }
            is_stale_[clause] = false, pulse_.beat(20.0 * double(clauses_[clause].size()));
        }
        std::ranges::sort(touched, {}, [&](int own) { return std::pair(colours_[own], sums_[own]); });
        return touched;
    }

    void refine() {
        const Group touched = sum_up();
        for (auto next = touched.begin(); next != touched.end();) {
            const int colour = colours_[*next];
            std::vector<Group> groups;
            for (; next != touched.end() && colours_[*next] == colour; ++next) {
                if (groups.empty() || sums_[*next] != sums_[groups.back()[0]]) groups.emplace_back();
                groups.back().push_back(*next);
            }
            divide(colour, groups);
        }
        for (int variable : touched) is_touched_[variable] = false;
    }

    // The largest part keeps the colour.
    void divide(int colour, std::vector<Group>& groups) {
        const Cell cell = cells_[colour];
        const auto largest = std::ranges::max_element(groups, {}, &Group::size);
        std::size_t untouched = cell.size();
        for (const Group& group : groups) untouched -= group.size();
        if (untouched < largest->size()) {
            groups.erase(largest);
            if (untouched) groups.emplace_back();
            for (int at = cell.begin; untouched && at < cell.end; ++at)
                if (!is_touched_[members_[at]]) groups.back().push_back(members_[at]);
        }
        for (const Group& group : groups) split_off(group, colour);
    }

    const Lists& clauses_;
    const Lists occurs_;
    const std::span<const int> oriented_;
    Pulse& pulse_;
    std::vector<Cell> cells_;            // by colour
    std::vector<int> members_, places_;  // the variables cell by cell, and where each is
    std::vector<int> colours_;
    std::vector<std::int64_t> salts_, sums_;  // by literal, and by variable
    std::vector<int> stale_;                  // the clauses in which a colour has changed
    std::vector<char> is_stale_, is_touched_;
};

}  // namespace xsat
