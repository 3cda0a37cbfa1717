// Builds the tree of steps for an order, bottom up.
#pragma once

#include "core/cache.hpp"
#include "order/twins.hpp"
#include "tables/schedule.hpp"

namespace xsat {

struct TooWide {};

class Builder {
public:
    // What one table knows of one item.
    struct Coverage {
        int item, decided = 0, linking = 0;  // how many of its options the table has decided; and of those that link
        Window window{};                     // of its values in the keys
        Word trace = 0;                      // a hash of its decided terms, for the width alone
        Window added{};                      // the least and most that the table's steps add to a sum
        int forced = 0;                      // of the decided options, those that their item leaves no choice about
    };
    struct Node {
        Step step;
        std::vector<Coverage> coverages;  // sorted; emptied when the node is used
        int left = -1, right = -1, later = -1;
    };

    Builder(const Job& job, Pulse& pulse, std::vector<int>& bits, Twins* twins, const Blocks* blocks)
        : problem_(*job.problem),
          most_bytes_(job.planning_bytes()),
          model_(problem_),
          pulse_(pulse),
          bits_(bits),
          twins_(twins),
          blocks_(blocks),
          decided_(problem_.options()),
          holders_(problem_.items()),
          closed_(problem_.items()),
          passed_(problem_.items()),
          place_(problem_.items()) {
        for (int item = problem_.exact; item < problem_.items(); ++item)
            closed_[item] = problem_.options_of[item].empty();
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
    void hold(std::size_t bytes) {
        if ((bytes_ += bytes) > most_bytes_) throw TooWide();
    }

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

    // Joins the tables that mention the item, or an aggregate that has been waiting for one of its options.
    int gather(int item) {
        std::vector<int> tables = holders_[item];
        for (int option : problem_.is_exact(item) ? problem_.options_of[item] : std::span<const int>())
            for (int aggregate : problem_.items_of[option])
                if (!problem_.is_exact(aggregate) && passed_[aggregate] && !decided_[option] &&
                    !holders_[aggregate].empty())
                    tables.push_back(holders_[aggregate].back());
        return join_all(std::move(tables));
    }

    // Decides the item's remaining options, and gives what they add to each item that they touch, sorted.
    std::vector<Coverage> decide(int item, std::vector<int>& options) {
        std::vector<Coverage> added{{item}};
        place_[item] = 0;
        for (int option : problem_.options_of[item]) {
            if (std::exchange(decided_[option], true)) continue;
            options.push_back(option);
            problem_.items_of.each(option, [&](int other, Amount amount) {
                std::size_t& at = place_[other];
                if (at >= added.size() || added[at].item != other) at = added.size(), added.push_back({other});
                Coverage& coverage = added[at];
                if (!coverage.decided++) coverage.added = {amount, amount};
                coverage.added = {std::min(coverage.added.low, amount), std::max(coverage.added.high, amount)};
                coverage.linking += model_.links(option), coverage.trace += trace_of(option, amount);
                coverage.forced += problem_.options_of[item].size() == 1;
            });
        }
        for (Coverage& coverage : added) {
            bool is_certain = std::size_t(coverage.decided) == problem_.options_of[item].size();
            if (!is_certain)
                coverage.added = {std::min<Amount>(coverage.added.low, 0), std::max<Amount>(coverage.added.high, 0)};
        }
        std::ranges::sort(added, {}, &Coverage::item);
        return added;
    }

    // A step chooses at most one of its options, which limits a sum more closely than its amounts alone do.
    std::vector<Window> totals_along(std::vector<int> order) {
        std::vector<Window> totals(problem_.items());
        if (std::ranges::none_of(problem_.rules, &Rule::is_wide)) return totals;
        for (int item = 0; item < problem_.exact; ++item) order.push_back(item);  // for the slacks
        std::vector<int> options;
        for (int item : order)
            for (const Coverage& coverage : problem_.is_exact(item) ? decide(item, options) : std::vector<Coverage>())
                totals[coverage.item].low += coverage.added.low, totals[coverage.item].high += coverage.added.high;
        std::ranges::fill(decided_, false);
        return totals;
    }

    int extend(int table, int item) {
        Node node{{}, {}, table};
        node.step.kind = Step::extend, node.step.item = item;
        std::vector<Coverage> added = decide(item, node.step.options);
        add_slacks(node.step, nodes[table].coverages, added);
        for (Coverage& coverage : added) holders_[coverage.item].push_back(int(nodes.size()));
        combine(node, nodes[table].coverages, added);
        if (twins_) sort_twins(node, added);
        if (blocks_) sort_blocks(node);
        node.step.span = std::max(node.step.width, nodes[table].step.width);
        return add(std::move(node));
    }

    int join(int left, int right) {
        Node node{{}, {}, left, right};
        node.step.kind = Step::join;
        double saved = combine(node, nodes[left].coverages, nodes[right].coverages);
        node.step.span = std::max(nodes[left].step.width, nodes[left].step.width + nodes[right].step.width - saved);
        return add(std::move(node));
    }

    // An item with one option left, which serves no other item but sums, would cost a pass of its own. So it closes
    // in the same step.
    void add_slacks(Step& step, const std::vector<Coverage>& earlier, std::vector<Coverage>& added) {
        std::vector<std::tuple<int, int, Amount>> summed;
        for (Coverage& coverage : added) {
            auto options = problem_.options_of[coverage.item];
            auto known = std::ranges::lower_bound(earlier, coverage.item, {}, &Coverage::item);
            int decided =
                coverage.decided + (known != earlier.end() && known->item == coverage.item ? known->decided : 0);
            if (decided + 1 != int(options.size()) || !problem_.is_exact(coverage.item)) continue;
            auto last = std::ranges::find_if(options, [&](int option) { return !decided_[option]; });
            if (last == options.end()) continue;
            auto others = problem_.items_of[*last].subspan(1);
            auto is_sum = [&](int item) {
                return problem_.rules[item].kind == Rule::sum && !problem_.hidden[coverage.item];
            };
            bool is_optional = problem_.is_slack(*last);
            if (!std::ranges::all_of(others, is_sum) || (!is_optional && step.slacks.size() == tuning::case_bits))
                continue;
            is_optional ? step.optional.push_back(coverage.item) : step.slacks.push_back(*last);
            decided_[*last] = true, ++coverage.decided;
            for (std::size_t at = 0; at < others.size(); ++at)
                summed.emplace_back(others[at], *last, problem_.items_of.amounts(*last)[at + 1]);
        }
        for (auto [item, option, amount] : summed) {
            auto coverage = std::ranges::lower_bound(added, item, {}, &Coverage::item);
            if (coverage == added.end() || coverage->item != item) coverage = added.insert(coverage, {item});
            ++coverage->decided, ++coverage->linking, coverage->trace += trace_of(option, amount);
            (amount < 0 ? coverage->added.low : coverage->added.high) += amount;
        }
        step.cased_bits = int(step.optional.size());
    }

    int add(Node node) {
        for (int child : {node.left, node.right})
            if (child >= 0) nodes[child].later = int(nodes.size()), nodes[child].coverages = std::vector<Coverage>();
        nodes.push_back(std::move(node));
        return int(nodes.size()) - 1;
    }

    double width_of(const Coverage& coverage) const {
        if (!problem_.rules[coverage.item].is_wide()) return model_.bits(coverage.item, coverage.linking);
        return std::log2(std::min(std::exp2(std::min(coverage.decided - coverage.forced, 64)),
                                  double(coverage.window.high - coverage.window.low) + 1));
    }

    // Sums with the same terms so far, as the prefixes of a row are, have one partial sum between them.
    double width_of(const std::vector<Coverage>& coverages) {
        double width = 0;
        sums_.clear();
        for (const Coverage& coverage : coverages)
            if (problem_.rules[coverage.item].kind == Rule::sum && !twins_ && !blocks_)
                sums_.emplace_back(coverage.trace, width_of(coverage));
            else
                width += width_of(coverage);
        std::ranges::sort(sums_, std::greater());
        for (std::size_t at = 0; at < sums_.size(); ++at)
            if (!at || sums_[at].first != sums_[at - 1].first) width += sums_[at].second;
        return width;
    }

    static Word trace_of(int option, Amount amount) {
        const Word term[] = {Word(option), Word(amount)}, hash = hash_words(term);
        return hash * hash >> 8;  // sums of plain hashes would often be equal
    }

    // Adds `more` to `coverage`, whose window becomes that of the result.
    Field widen(Coverage& coverage, const Coverage& more, bool is_join) {
        const Rule rule = twins_ ? twins_->rule(coverage.item) : problem_.rules[coverage.item];
        Field field{coverage.item, coverage.window.low, is_join ? more.window.low : 0, {}, {}, 0, 0};
        if (twins_ && coverage.decided == more.decided)  // it is new, and needs space for the states of its twins
            std::tie(coverage.window.low, coverage.window.high) = twins_->starts(coverage.item);
        const Window& other = is_join ? more.window : more.added;
        if (rule.kind == Rule::colour) {
            coverage.window.high = std::max(coverage.window.high, other.high);
        } else {
            coverage.added.low += more.added.low, coverage.added.high += more.added.high;
            Window rest{totals_[coverage.item].low - coverage.added.low,
                        totals_[coverage.item].high - coverage.added.high};
            Window viable{std::max(coverage.window.low + other.low, rule.low - rest.high),
                          std::min(coverage.window.high + other.high, rule.high - rest.low)};
            Window safe{std::max(viable.low, rule.low - rest.low), std::min(viable.high, rule.high - rest.high)};
            coverage.window = {viable.low, std::max(viable.low, viable.high)};
            if (safe.low <= safe.high) {
                // The safe values all become one. If they lie at an end of the window, the innermost stands for them.
                const bool is_at_low_end = safe.low == viable.low, is_at_high_end = safe.high == viable.high;
                field.saturated = is_at_low_end ? safe.high : safe.low;
                if (is_at_low_end) coverage.window.low = field.saturated;
                if (is_at_high_end) coverage.window.high = field.saturated;
            }
            field.viable = viable, field.safe = safe, field.base = coverage.window.low;
        }
        bits_[coverage.item] =
            std::max(bits_[coverage.item], int(std::bit_width(Word(coverage.window.high - coverage.window.low))));
        assert(coverage.window.low <= coverage.window.high && bits_[coverage.item] < 64);
        return field;
    }

    // Fills in the scope, and returns by how many bits the shared items cut down the pairs that fit together.
    double combine(Node& node, const std::vector<Coverage>& left, const std::vector<Coverage>& right) {
        Step& step = node.step;
        double saved = 0;
        node.coverages.reserve(left.size() + right.size()), step.scope.reserve(left.size() + right.size());
        for (auto a = left.begin(), b = right.begin(); a != left.end() || b != right.end();) {
            bool from_left = b == right.end() || (a != left.end() && a->item <= b->item);
            Coverage coverage = from_left ? *a++ : step.kind == Step::join ? *b++ : Coverage{b->item};
            const Rule& rule = problem_.rules[coverage.item];
            bool changes = b != right.end() && coverage.item == b->item;
            if (changes) {
                coverage.decided += b->decided, coverage.linking += b->linking, coverage.trace += b->trace;
                coverage.forced += b->forced;
                double before = rule.is_wide() ? width_of(*b) : 1;
                if (rule.is_wide()) step.fields.push_back(widen(coverage, *b, step.kind == Step::join));
                if (from_left && rule.kind != Rule::exact) step.cased_bits += bits_[coverage.item];
                bool closes = coverage.decided == int(problem_.options_of[coverage.item].size());
                if (closes ? rule.kind != Rule::clause && rule.low == rule.high : rule.kind == Rule::exact)
                    saved += before * (closes ? 0.9 : 0.35);
                ++b;
            }
            assert(coverage.decided <= int(problem_.options_of[coverage.item].size()));
            if (coverage.decided == int(problem_.options_of[coverage.item].size())) {
                step.closing.push_back(coverage.item), closed_[coverage.item] = true;
                continue;
            }
            node.coverages.push_back(coverage), step.scope.push_back(coverage.item);
        }
        step.width = width_of(node.coverages);
        if (step.scope.size() > 4096) throw TooWide();
        hold(sizeof(int) * step.scope.capacity());
        Work work = 600 + 12.0 * double(node.coverages.size()) + 20.0 * double(step.options.size());
        spent += work, pulse_.beat(work);
        return saved;
    }

    void sort_twins(Node& node, const std::vector<Coverage>& touched) {
        for (const Coverage& coverage : touched) twins_->touch(coverage.item);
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
        auto coverage_of = [&](int item) -> auto& {
            return *std::ranges::lower_bound(node.coverages, item, {}, &Coverage::item);
        };
        auto window_of = [&](int item) {
            Amount anchor = twins_ ? twins_->anchor(item) : 0;
            return Window{coverage_of(item).window.low - anchor, coverage_of(item).window.high - anchor};
        };
        const std::vector<int> first = blocks[0];
        std::erase_if(blocks, [&](auto& block) { return !std::ranges::equal(block, first, {}, window_of, window_of); });
        std::vector<int> bits;
        double width = 0;
        for (int item : first) {
            Window window = window_of(item);
            bits.push_back(problem_.rules[item].is_wide() ? int(std::bit_width(Word(window.high - window.low))) : 1);
            width += width_of(coverage_of(item));
        }
        if (blocks.size() < 2 || std::accumulate(bits.begin(), bits.end(), 0) > 64) return;
        for (double k = 1; k <= double(blocks.size()); ++k)
            node.step.width += std::log2((std::max(2.0, std::exp2(width)) + k - 1) / k) - width;
        hold(blocks.size() * (48 + sizeof(int) * first.size()));
        node.step.twins.push_back({std::move(blocks), std::move(bits)});
    }

    const Problem& problem_;
    std::size_t most_bytes_;
    WidthModel model_;
    Pulse& pulse_;
    std::vector<int>& bits_;
    Twins* twins_;
    const Blocks* blocks_;
    std::vector<char> decided_;
    std::vector<std::vector<int>> holders_;  // per item: tables that have mentioned it
    std::vector<char> closed_, passed_;
    std::vector<std::size_t> place_;
    std::vector<Window> totals_;                 // what all steps add to each sum
    std::vector<std::pair<Word, double>> sums_;  // scratch: the trace and width of each
    std::size_t bytes_ = 0;
};

}  // namespace xsat
