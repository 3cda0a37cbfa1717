// Twins: two items that can change places in what is left of a problem, while all other items stay where they are.
// States that differ by such a swap have the same number of completions, so a table needs only one of them.
// The limits of twin sums may differ by a shift, as the margins of a matrix do: what they swap is their distance to go.
#pragma once

#include "core/cache.hpp"
#include "order/order.hpp"

namespace xsat {

class Twins {
public:
    // Only items that are twins in the whole problem are looked at again later. A hash picks the candidates.
    Twins(const Problem& problem, Pulse& pulse)
        : problem_(problem), pulse_(pulse), family_(problem.items(), -1), class_(problem.items(), -1) {
        std::vector<char> decided(problem.options());
        std::map<Word, int> eldest;
        for (int item = 0; item < problem.items(); ++item) add_shape(item);
        for (int item = 0; item < problem.items(); ++item) {
            if (problem.is_sign(item) || problem.rules[item].kind == Rule::colour) continue;
            if (problem.options_of[item].empty()) continue;
            for (bool adjacent : {false, true}) {
                int first = eldest.emplace(signature(item, adjacent), item).first->second;
                if (first == item || family_[item] >= 0 || !are_twins(first, item, decided)) continue;
                family_[item] = family_[first] = family_[first] < 0 ? first : family_[first], ++found;
                auto& [least, most] = shapes_[family_[item]].anchors;
                least = std::min(least, anchor(item)), most = std::max(most, anchor(item));
            }
        }
    }

    // The limit that a sum's distance is measured from.
    Amount anchor(int item) const { return shapes_[item].anchor; }

    // Its rule, with a limit that it cannot pass moved out of the way of any twin's state.
    Rule rule(int item) const {
        Rule own = shapes_[item].rule;
        return own.low += anchor(item), own.high += anchor(item), own;
    }

    // The least and most of its own sums that stand for the start of some twin.
    std::pair<Amount, Amount> starts(int item) const {
        auto [least, most] = shapes_[family_[item] < 0 ? item : family_[item]].anchors;
        return {anchor(item) - most, anchor(item) - least};
    }

    // Some of its options have been decided.
    void touch(int item) {
        class_[item] = -1;
        for (int option : problem_.is_sign(item) ? problem_.options_of[item] : std::span<const int>())
            for (int other : problem_.items_of[option]) class_[other] = -1;
    }

    // The twins among these items. Two stay twins for as long as neither is touched.
    std::vector<std::vector<int>> classes(const std::vector<int>& items, const std::vector<char>& decided) {
        std::map<int, std::vector<int>> members;
        for (int item : items)
            if (class_[item] >= 0) members[class_[item]].push_back(item);
        for (int item : items) {
            if (family_[item] < 0 || class_[item] >= 0) continue;
            auto home = std::ranges::find_if(members, [&](auto& entry) {
                return family_[entry.second[0]] == family_[item] && are_twins(entry.second[0], item, decided);
            });
            members[class_[item] = home == members.end() ? classes_++ : home->first].push_back(item);
        }
        std::vector<std::vector<int>> result;
        for (auto& [name, twins] : members) std::ranges::sort(twins), result.push_back(std::move(twins));
        return result;
    }

    int found = 0;  // items with an earlier twin
    Work spent = 0;

private:
    using Description = std::vector<Amount>;

    struct Shape {
        Rule rule;  // less the anchor
        Amount anchor;
        std::pair<Amount, Amount> anchors;  // of its family, if it is the eldest
    };

    void add_shape(int item) {
        constexpr Amount far = Amount(1) << 60;  // sums of an eighth of this can be shifted with no overflow
        Rule rule = problem_.rules[item];
        Amount least = 0, most = 0, anchor = 0;
        if (rule.kind == Rule::sum) {
            problem_.options_of.each(item, [&](int, Amount amount) { (amount < 0 ? least : most) += amount; });
            if (std::max({-least, most, std::abs(rule.low), std::abs(rule.high)}) < far / 8) {
                anchor = rule.high < most ? rule.high : rule.low;
                rule.low = rule.low > least ? rule.low - anchor : -far;
                rule.high = rule.high < most ? 0 : far;
            }
        }
        shapes_.push_back({rule, anchor, {anchor, anchor}});
    }

    Word kind_of(int item) const {
        const Rule& rule = shapes_[item].rule;
        Word fields[] = {Word(rule.kind), Word(rule.low), Word(rule.high), problem_.options_of[item].size()};
        return hash_words(fields);
    }

    // Equal for twins: it names the neighbours. For twins that are `adjacent`, it names none of their own kind.
    Word signature(int item, bool adjacent) {
        Word own = kind_of(item), total = own + adjacent;
        for (int option : problem_.options_of[item]) {
            Word near[] = {0};
            problem_.items_of.each(option, [&](int other, Amount amount) {
                Word fields[] = {problem_.is_sign(other) || other == item || (adjacent && kind_of(other) == own)
                                     ? ~Word(0)
                                     : Word(other),
                                 Word(amount)};
                near[0] += hash_words(fields), spent += 15;
            });
            total += hash_words(near);
        }
        pulse_.beat(100.0 * double(problem_.options_of[item].size()));
        return total;
    }

    // The other option of a variable that is still untouched, or -1. Such a variable is known by its two options.
    int opposite(int option, int item, const std::vector<char>& decided) const {
        auto both = problem_.options_of[item];
        bool is_fresh = problem_.is_sign(item) && both.size() == 2 && !decided[both[0]] && !decided[both[1]];
        return is_fresh ? both[0] + both[1] - option : -1;
    }

    void describe(int option, int a, int b, const std::vector<char>& decided, bool is_first, Description& out) {
        int other = -1;
        entries_.clear();
        problem_.items_of.each(option, [&](int item, Amount amount) {
            int found_other = opposite(option, item, decided);
            found_other >= 0 ? void(other = found_other)
                             : void(entries_.emplace_back(item == a   ? b
                                                          : item == b ? a
                                                                      : item,
                                                          amount));
        });
        std::ranges::sort(entries_);
        Limbs weight = problem_.weights[option].limbs();
        out.insert(out.end(), {Amount(entries_.size()), Amount(weight.size())});
        out.insert(out.end(), weight.begin(), weight.end());
        for (auto [item, amount] : entries_) out.insert(out.end(), {item, amount});
        spent += 100 + 10.0 * double(entries_.size());
        if (is_first && other >= 0) describe(other, a, b, decided, false, out);
    }

    // Exact: the swap must map the undecided options of one onto those of the other.
    bool are_twins(int a, int b, const std::vector<char>& decided) {
        assert(a != b);
        auto is_open = [&](int option) { return !decided[option]; };
        auto left = [&](int item) { return std::ranges::count_if(problem_.options_of[item], is_open); };
        if (shapes_[a].rule != shapes_[b].rule || left(a) != left(b)) return false;
        Work before = spent;
        std::vector<Description> swapped, plain;
        for (int option : problem_.options_of[a])
            if (is_open(option)) describe(option, a, b, decided, true, swapped.emplace_back());
        for (int option : problem_.options_of[b])
            if (is_open(option)) describe(option, -1, -1, decided, true, plain.emplace_back());
        std::ranges::sort(swapped), std::ranges::sort(plain);
        pulse_.beat(spent - before);
        return swapped == plain;
    }

    const Problem& problem_;
    Pulse& pulse_;
    std::vector<int> family_, class_;  // by the whole problem, and by what is left
    std::vector<Shape> shapes_;
    int classes_ = 0;
    std::vector<std::pair<int, Amount>> entries_;
};

}  // namespace xsat
