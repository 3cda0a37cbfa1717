// Builds the tree of steps for an order, bottom up.
#pragma once

#include "order/twins.hpp"
#include "tables/plan.hpp"

namespace xsat {

struct TooWide {};

class Builder {
public:
    // What one table knows of one item.
    struct Share {
        int item, decided = 0, linking = 0;  // how many of its options the table has decided; and of those that link
        Window window{};                     // of its values in the keys
        Window added{};                      // the least and most that the table's steps add to a sum
    };
    struct Node {
        Step step;
        std::vector<Share> shares;  // sorted; emptied when the node is used
        int left = -1, right = -1, later = -1;
    };

    Builder(const Problem& problem, Pulse& pulse, std::vector<int>& bits, Twins* twins, const Blocks* blocks)
        : problem_(problem),
          model_(problem),
          pulse_(pulse),
          bits_(bits),
          twins_(twins),
          blocks_(blocks),
          decided_(problem.options()),
          holders_(problem.items()),
          closed_(problem.items()),
          passed_(problem.items()),
          place_(problem.items()) {
        for (int item = problem.exact; item < problem.items(); ++item) closed_[item] = problem.options_of[item].empty();
    }

    // Returns the last node.
    int build(const std::vector<int>& order, bool tree) {
        totals_ = totals_along(order);
        int root = start();
        for (int item : order) {
            passed_[item] = true;
            if (closed_[item]) continue;
            int table = tree ? gather(item) : root;
            if (problem_.is_exact(item) && !closed_[item]) table = extend(table < 0 ? start() : table, item);
            root = tree ? root : table;
        }
        return tree ? join_the_rest() : root;
    }

    // `order` has the items of a sweep's steps, of which so many stay in front.
    int build_from_both_ends(std::vector<int> order, std::size_t front) {
        totals_ = totals_along(order);
        std::reverse(order.begin() + std::ptrdiff_t(front), order.end());
        std::vector<Window> later_totals = totals_along(order);
        int first = start(), second = start();
        for (int item : std::span(order).first(front)) first = extend(first, item);
        totals_ = later_totals;
        for (int item : std::span(order).subspan(front))
            if (!closed_[item]) second = extend(second, item);
        return join(first, second);
    }

    bool is_complete() const { return std::ranges::all_of(closed_, std::identity()); }

    std::vector<Node> nodes;
    Work spent = 0;

private:
    static constexpr std::size_t most_scope = 4096, most_entries = 1 << 23;  // these bound the memory of a plan

    int start() {
        nodes.emplace_back();
        return int(nodes.size()) - 1;
    }

    int current(int table) {
        int last = table;
        while (nodes[last].later >= 0) last = nodes[last].later;
        while (table != last) table = std::exchange(nodes[table].later, last);
        return last;
    }

    // Narrow ones first. -1 if there is none.
    int join_all(std::vector<int> tables) {
        for (int& table : tables) table = current(table);
        std::ranges::sort(tables, {}, [&](int table) { return std::pair(nodes[table].step.width, table); });
        tables.erase(std::unique(tables.begin(), tables.end()), tables.end());
        int table = tables.empty() ? -1 : tables[0];
        for (std::size_t i = 1; i < tables.size(); ++i)
            table =
                nodes[table].step.width < nodes[tables[i]].step.width ? join(tables[i], table) : join(table, tables[i]);
        return table;
    }

    int join_the_rest() {
        std::vector<int> roots;
        for (int node = 1; node < int(nodes.size()); ++node)
            if (nodes[node].later < 0) roots.push_back(node);
        return std::max(0, join_all(roots));
    }

    // Joins the tables that mention the item, or a side that has been waiting for one of its options.
    int gather(int item) {
        std::vector<int> tables = holders_[item];
        for (int option : problem_.is_exact(item) ? problem_.options_of[item] : std::span<const int>())
            for (int side : problem_.items_of[option])
                if (!problem_.is_exact(side) && passed_[side] && !decided_[option] && !holders_[side].empty())
                    tables.push_back(holders_[side].back());
        return join_all(std::move(tables));
    }

    // Decides the item's remaining options, and gives what they add to each item that they touch, sorted.
    std::vector<Share> decide(int item, std::vector<int>& options) {
        std::vector<Share> added{{item}};
        place_[item] = 0;
        for (int option : problem_.options_of[item]) {
            if (std::exchange(decided_[option], true)) continue;
            options.push_back(option);
            problem_.items_of.each(option, [&](int other, Amount amount) {
                std::size_t& at = place_[other];
                if (at >= added.size() || added[at].item != other) at = added.size(), added.push_back({other});
                Share& share = added[at];
                if (!share.decided++) share.added = {amount, amount};
                share.added = {std::min(share.added.low, amount), std::max(share.added.high, amount)};
                share.linking += model_.links(option);
            });
        }
        for (Share& share : added) {
            bool is_certain = std::size_t(share.decided) == problem_.options_of[item].size();
            if (!is_certain)
                share.added = {std::min<Amount>(share.added.low, 0), std::max<Amount>(share.added.high, 0)};
        }
        std::ranges::sort(added, {}, &Share::item);
        return added;
    }

    // A step chooses at most one of its options, which limits a sum more closely than its amounts alone do.
    std::vector<Window> totals_along(std::vector<int> order) {
        std::vector<Window> totals(problem_.items());
        if (std::ranges::none_of(problem_.rules, &Rule::is_wide)) return totals;
        for (int item = 0; item < problem_.exact; ++item) order.push_back(item);  // for the slacks
        std::vector<int> options;
        for (int item : order)
            for (const Share& share : problem_.is_exact(item) ? decide(item, options) : std::vector<Share>())
                totals[share.item].low += share.added.low, totals[share.item].high += share.added.high;
        std::ranges::fill(decided_, false);
        return totals;
    }

    int extend(int table, int item) {
        Node node{{}, {}, table};
        node.step.kind = Step::extend, node.step.item = item;
        std::vector<Share> added = decide(item, node.step.options);
        add_slacks(node.step, nodes[table].shares, added);
        for (Share& share : added) holders_[share.item].push_back(int(nodes.size()));
        combine(node, nodes[table].shares, added);
        if (twins_) sort_twins(node, added);
        if (blocks_) sort_blocks(node);
        node.step.span = std::max(node.step.width, nodes[table].step.width);
        return add(std::move(node));
    }

    int join(int left, int right) {
        Node node{{}, {}, left, right};
        node.step.kind = Step::join;
        double saved = combine(node, nodes[left].shares, nodes[right].shares);
        node.step.span = std::max(nodes[left].step.width, nodes[left].step.width + nodes[right].step.width - saved);
        return add(std::move(node));
    }

    // An item with one option left, which serves no other item but sums, would cost a pass of its own. So it closes
    // in the same step.
    void add_slacks(Step& step, const std::vector<Share>& earlier, std::vector<Share>& added) {
        std::vector<std::pair<int, Amount>> summed;
        for (Share& share : added) {
            auto options = problem_.options_of[share.item];
            auto known = std::ranges::lower_bound(earlier, share.item, {}, &Share::item);
            int decided = share.decided + (known != earlier.end() && known->item == share.item ? known->decided : 0);
            if (decided + 1 != int(options.size()) || !problem_.is_exact(share.item)) continue;
            auto last = std::ranges::find_if(options, [&](int option) { return !decided_[option]; });
            if (last == options.end()) continue;
            auto others = problem_.items_of[*last].subspan(1);
            auto is_sum = [&](int item) {
                return problem_.rules[item].kind == Rule::sum && !problem_.hidden[share.item];
            };
            bool is_optional = problem_.is_slack(*last);
            if (!std::ranges::all_of(others, is_sum) || (!is_optional && step.slacks.size() == tuning::most_slacks))
                continue;
            is_optional ? step.optional.push_back(share.item) : step.slacks.push_back(*last);
            decided_[*last] = true, ++share.decided;
            for (std::size_t at = 0; at < others.size(); ++at)
                summed.emplace_back(others[at], problem_.items_of.amounts(*last)[at + 1]);
        }
        for (auto [item, amount] : summed) {
            auto share = std::ranges::lower_bound(added, item, {}, &Share::item);
            if (share == added.end() || share->item != item) share = added.insert(share, {item});
            ++share->decided, ++share->linking, (amount < 0 ? share->added.low : share->added.high) += amount;
        }
        step.cased_bits = int(step.optional.size());
    }

    int add(Node node) {
        for (int child : {node.left, node.right})
            if (child >= 0) nodes[child].later = int(nodes.size()), nodes[child].shares = std::vector<Share>();
        nodes.push_back(std::move(node));
        return int(nodes.size()) - 1;
    }

    double width_of(const Share& share) const {
        if (!problem_.rules[share.item].is_wide()) return model_.bits(share.item, share.linking);
        return std::log2(
            std::min(std::exp2(std::min(share.decided, 64)), double(share.window.high - share.window.low) + 1));
    }

    // Adds `more` to `share`, whose window becomes that of the result.
    Field widen(Share& share, const Share& more, bool is_join) {
        const Rule rule = twins_ ? twins_->rule(share.item) : problem_.rules[share.item];
        Field field{share.item, share.window.low, is_join ? more.window.low : 0, {}, {}, 0, 0};
        if (twins_ && share.decided == more.decided)  // it is new, and needs room for the states of its twins
            std::tie(share.window.low, share.window.high) = twins_->starts(share.item);
        const Window& other = is_join ? more.window : more.added;
        if (rule.kind == Rule::colour) {
            share.window.high = std::max(share.window.high, other.high);
        } else {
            share.added.low += more.added.low, share.added.high += more.added.high;
            Window rest{totals_[share.item].low - share.added.low, totals_[share.item].high - share.added.high};
            Window viable{std::max(share.window.low + other.low, rule.low - rest.high),
                          std::min(share.window.high + other.high, rule.high - rest.low)};
            Window safe{std::max(viable.low, rule.low - rest.low), std::min(viable.high, rule.high - rest.high)};
            share.window = {viable.low, std::max(viable.low, viable.high)};
            if (safe.low <= safe.high) {
                field.saturated = safe.low == viable.low ? share.window.low = safe.high : safe.low;
                if (safe.high == viable.high) share.window.high = field.saturated;
            }
            field.viable = viable, field.safe = safe, field.base = share.window.low;
        }
        bits_[share.item] =
            std::max(bits_[share.item], int(std::bit_width(Word(share.window.high - share.window.low))));
        return field;
    }

    // Fills in the scope, and returns by how many bits the shared items cut down the pairs that fit together.
    double combine(Node& node, const std::vector<Share>& left, const std::vector<Share>& right) {
        Step& step = node.step;
        double saved = 0;
        node.shares.reserve(left.size() + right.size()), step.scope.reserve(left.size() + right.size());
        for (auto a = left.begin(), b = right.begin(); a != left.end() || b != right.end();) {
            bool from_left = b == right.end() || (a != left.end() && a->item <= b->item);
            Share share = from_left ? *a++ : step.kind == Step::join ? *b++ : Share{b->item};
            const Rule& rule = problem_.rules[share.item];
            bool changes = b != right.end() && share.item == b->item;
            if (changes) {
                share.decided += b->decided, share.linking += b->linking;
                double before = rule.is_wide() ? width_of(*b) : 1;
                if (rule.is_wide()) step.fields.push_back(widen(share, *b, step.kind == Step::join));
                if (from_left && rule.kind != Rule::exact) step.cased_bits += bits_[share.item];
                bool closes = share.decided == int(problem_.options_of[share.item].size());
                if (closes ? rule.kind != Rule::clause && rule.low == rule.high : rule.kind == Rule::exact)
                    saved += before * (closes ? 0.9 : 0.35);
                ++b;
            }
            if (share.decided == int(problem_.options_of[share.item].size())) {
                step.closing.push_back(share.item), closed_[share.item] = true;
                continue;
            }
            node.shares.push_back(share), step.scope.push_back(share.item);
            step.width += width_of(share);
        }
        entries_ += node.shares.size();
        if (node.shares.size() > most_scope || entries_ > most_entries) throw TooWide();
        Work work = 600 + 12.0 * double(node.shares.size()) + 20.0 * double(step.options.size());
        spent += work, pulse_.beat(work);
        return saved;
    }

    void sort_twins(Node& node, const std::vector<Share>& touched) {
        for (const Share& share : touched) twins_->touch(share.item);
        for (auto& twins : twins_->classes(node.step.scope, decided_)) {
            std::vector<std::vector<int>> blocks;
            for (int item : twins) blocks.push_back({item});
            make_sortable(node, std::move(blocks));
        }
    }

    void sort_blocks(Node& node) {
        for (auto& blocks : alike_blocks(*blocks_, decided_, node.step.scope)) make_sortable(node, std::move(blocks));
        Work work = 3.0 * (problem_.items() + problem_.options());
        spent += work, pulse_.beat(work);
    }

    // k sorted blocks of v states each have C(v + k - 1, k) states.
    void make_sortable(Node& node, std::vector<std::vector<int>> blocks) {
        auto share_of = [&](int item) -> auto& {
            return *std::ranges::lower_bound(node.shares, item, {}, &Share::item);
        };
        auto window_of = [&](int item) {
            Amount anchor = twins_ ? twins_->anchor(item) : 0;
            return Window{share_of(item).window.low - anchor, share_of(item).window.high - anchor};
        };
        const std::vector<int> first = blocks[0];
        std::erase_if(blocks, [&](auto& block) { return !std::ranges::equal(block, first, {}, window_of, window_of); });
        std::vector<int> bits;
        double width = 0;
        for (int item : first) {
            Window window = window_of(item);
            bits.push_back(problem_.rules[item].is_wide() ? int(std::bit_width(Word(window.high - window.low))) : 1);
            width += width_of(share_of(item));
        }
        if (blocks.size() < 2 || std::accumulate(bits.begin(), bits.end(), 0) > 64) return;
        for (double k = 1; k <= double(blocks.size()); ++k)
            node.step.width += std::log2((std::max(2.0, std::exp2(width)) + k - 1) / k) - width;
        node.step.twins.push_back({std::move(blocks), std::move(bits)});
    }

    const Problem& problem_;
    WidthModel model_;
    Pulse& pulse_;
    std::vector<int>& bits_;
    Twins* twins_;
    const Blocks* blocks_;
    std::vector<char> decided_;
    std::vector<std::vector<int>> holders_;  // per item: tables that have mentioned it
    std::vector<char> closed_, passed_;
    std::vector<std::size_t> place_;
    std::vector<Window> totals_;  // what all steps add to each sum
    std::size_t entries_ = 0;
};

}  // namespace xsat
