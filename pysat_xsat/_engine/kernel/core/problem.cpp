#include "core/problem.hpp"

namespace xsat {

Problem::Problem(const std::vector<Stated>& stated, int group_items, std::vector<Natural> option_weights,
                 const std::vector<int>& hidden_items, const std::vector<int>& silent_options)
    : groups(group_items), weights(std::move(option_weights)), hidden(stated.size()), silent(weights.size()) {
    for (const Stated& item : stated) exact += item.rule.kind == Rule::exact;
    for (int item : hidden_items) hidden[item] = true;
    assert(groups <= exact && std::ranges::all_of(hidden_items, [&](int item) { return is_exact(item); }));
    for (int option : silent_options) silent[option] = true;
    index(stated);
    if (drop_excluded_options()) index(stated);
    for (const Natural& weight : weights) weight_limbs += std::max(0, bit_length(weight.limbs()) - 1) / 256.0;
}

// A sum or parity takes "not chosen" as a constant less "chosen".
void Problem::index(const std::vector<Stated>& stated) {
    Lists live;
    rules.clear();
    for (auto& [given, literals, amounts] : stated) {
        Rule& rule = rules.emplace_back(given);
        bool is_met = false;
        for (std::size_t at = 0; at < literals.size(); ++at) {
            int option = std::max(literals[at], ~literals[at]);
            Amount amount = amounts.empty() ? 1 : amounts[at];
            bool is_live = !weights[option].is_zero();
            if (literals[at] < 0) {
                assert(rule.kind != Rule::exact && rule.kind != Rule::colour);
                if (rule.kind == Rule::sum) rule.low -= amount, rule.high -= amount;
                if (rule.kind == Rule::clause) is_met |= !is_live;
                rule.kind == Rule::parity ? rule.low ^= 1 : amount = -amount;
            }
            if (is_live) live.add(option, amount);
        }
        if (is_met) live.abandon_list();
        live.end_list();
        if (live[live.size() - 1].empty() && !is_met && rule.kind != Rule::colour)
            is_refuted |= rule.low > 0 || rule.high < 0;
    }
    items_of = live.transposed(int(weights.size()));
    options_of = items_of.transposed(live.size());
    for (int option = 0; option < options(); ++option)
        assert(weights[option].is_zero() || is_exact(items_of[option][0]));
}

// An item's last option is certain, so its rivals are not options at all. Parts of a split problem gain from this.
bool Problem::drop_excluded_options() {
    std::vector<int> left(items()), forced;
    std::vector<char> settled(items());
    bool has_dropped = false;
    for (int item = 0; item < exact; ++item)
        if ((left[item] = int(options_of[item].size())) == 1) forced.push_back(item);
    while (!forced.empty()) {
        auto candidates = options_of[forced.back()];
        forced.pop_back();
        auto certain = std::ranges::find_if(candidates, [&](int option) { return !weights[option].is_zero(); });
        if (certain == candidates.end()) break;
        for (int item : items_of[*certain]) {
            if (!is_exact(item) || std::exchange(settled[item], true)) continue;
            for (int rival : options_of[item]) {
                if (rival == *certain || weights[rival].is_zero()) continue;
                weights[rival] = 0, has_dropped = true;
                for (int other : items_of[rival])
                    if (--left[other] == 1 && !settled[other]) forced.push_back(other);
            }
        }
    }
    return has_dropped;
}

std::vector<bool> Problem::live() const {
    std::vector<bool> flags;
    for (const Natural& weight : weights) flags.push_back(!weight.is_zero());
    return flags;
}

Problem Problem::skeleton(double length) const {
    Problem result = *this;
    Lists kept;
    for (int item = 0; item < items(); ++item) {
        if (is_exact(item) || double(options_of[item].size()) < length)
            options_of.each(item, [&](int option, Amount amount) { kept.add(option, amount); });
        kept.end_list();
    }
    result.items_of = kept.transposed(options());
    result.options_of = std::move(kept);
    return result;
}

}  // namespace xsat
