// Twins: two items that can change places in what is left of a problem, while all other items stay where they are.
// States that differ by such a swap have the same number of completions, so a table needs only one of them.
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
        for (int item = 0; item < problem.items(); ++item) {
            if (problem.is_sign(item) || problem.rules[item].kind == Rule::colour) continue;
            if (problem.options_of[item].empty()) continue;
            for (bool adjacent : {false, true}) {
                int first = eldest.emplace(signature(item, adjacent), item).first->second;
                if (first == item || family_[item] >= 0 || !are_twins(first, item, decided)) continue;
                family_[item] = family_[first] = family_[first] < 0 ? first : family_[first], ++found;
            }
        }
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

    Word kind_of(int item) const {
        const Rule& rule = problem_.rules[item];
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
        auto is_open = [&](int option) { return !decided[option]; };
        auto left = [&](int item) { return std::ranges::count_if(problem_.options_of[item], is_open); };
        if (problem_.rules[a] != problem_.rules[b] || left(a) != left(b)) return false;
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
    int classes_ = 0;
    std::vector<std::pair<int, Amount>> entries_;
};

}  // namespace xsat
