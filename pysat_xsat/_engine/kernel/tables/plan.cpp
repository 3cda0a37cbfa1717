#include "tables/plan.hpp"

namespace xsat {
namespace {

constexpr std::size_t most_scope = 4096, most_scope_entries = 1 << 25;  // these bound the memory of a plan

struct TooWide {};

// Builds the tree of steps bottom up.
class Builder {
public:
    struct Share {
        int item, decided, linking;  // how many of the item's options the table has decided; and of those that link
    };
    struct Node {
        Step step;
        std::vector<Share> shares;  // sorted; emptied when the node is used
        int left = -1, right = -1, later = -1;
    };

    Builder(const Problem& problem, Pulse& pulse)
        : problem_(problem),
          model_(problem),
          pulse_(pulse),
          decided_(problem.options()),
          holders_(problem.items()),
          closed_(problem.items()) {}

    int start() {
        nodes.emplace_back();
        return int(nodes.size()) - 1;
    }

    // Joins the tables that mention the item, narrow ones first.
    int gather(int item) {
        std::vector<int> tables;
        for (int table : holders_[item]) tables.push_back(current(table));
        std::ranges::sort(tables, {}, [&](int table) { return std::pair(nodes[table].step.width, table); });
        tables.erase(std::unique(tables.begin(), tables.end()), tables.end());
        int table = tables.empty() ? start() : tables[0];
        for (std::size_t i = 1; i < tables.size(); ++i) table = join(table, tables[i]);
        return table;
    }

    int extend(int table, int item) {
        if (closed_[item] || !problem_.is_exact(item)) return table;
        Node node{{}, {}, table};
        node.step.kind = Step::extend;
        std::vector<Share> added{{item, 0, 0}};
        place_.resize(problem_.items());
        place_[item] = 0;
        for (int option : problem_.options_of[item]) {
            if (std::exchange(decided_[option], true)) continue;
            node.step.options.push_back(option);
            for (int other : problem_.items_of[option]) {
                std::size_t& at = place_[other];
                if (at >= added.size() || added[at].item != other) at = added.size(), added.push_back({other, 0, 0});
                ++added[at].decided, added[at].linking += model_.links(option);
            }
        }
        std::ranges::sort(added, {}, &Share::item);
        add_slacks(node.step, nodes[table].shares, added);
        for (Share& share : added) holders_[share.item].push_back(int(nodes.size()));
        combine(node, nodes[table].shares, added);
        node.step.span = std::max(node.step.width, nodes[table].step.width);
        return add(std::move(node));
    }

    int join(int left, int right) {
        if (nodes[left].step.width < nodes[right].step.width) std::swap(left, right);
        Node node{{}, {}, left, right};
        node.step.kind = Step::join;
        double saved = combine(node, nodes[left].shares, nodes[right].shares);
        node.step.span = std::max(nodes[left].step.width, nodes[left].step.width + nodes[right].step.width - saved);
        return add(std::move(node));
    }

    bool is_closed(int item) const { return closed_[item]; }

    std::vector<Node> nodes;
    Work spent = 0;

private:
    int current(int table) {
        int last = table;
        while (nodes[last].later >= 0) last = nodes[last].later;
        while (table != last) table = std::exchange(nodes[table].later, last);
        return last;
    }

    // An item with only its singleton left would cost a pass of its own, so it closes in the same step.
    void add_slacks(Step& step, const std::vector<Share>& earlier, std::vector<Share>& added) {
        for (Share& share : added) {
            auto options = problem_.options_of[share.item];
            auto known = std::ranges::lower_bound(earlier, share.item, {}, &Share::item);
            int decided = share.decided + (known != earlier.end() && known->item == share.item ? known->decided : 0);
            if (decided + 1 != int(options.size()) || !problem_.is_exact(share.item) ||
                step.slacks.size() == tuning::most_slacks)
                continue;
            auto last = std::ranges::find_if(options, [&](int option) { return !decided_[option]; });
            if (last == options.end() || model_.links(*last)) continue;
            step.slacks.push_back(*last), decided_[*last] = true, ++share.decided;
        }
    }

    int add(Node node) {
        for (int child : {node.left, node.right})
            if (child >= 0) nodes[child].later = int(nodes.size()), nodes[child].shares = std::vector<Share>();
        nodes.push_back(std::move(node));
        return int(nodes.size()) - 1;
    }

    // Fills in the scope, and returns by how many bits the shared items cut down the pairs that fit together.
    double combine(Node& node, const std::vector<Share>& left, const std::vector<Share>& right) {
        double saved = 0;
        node.shares.reserve(left.size() + right.size()), node.step.scope.reserve(left.size() + right.size());
        for (auto a = left.begin(), b = right.begin(); a != left.end() || b != right.end();) {
            bool from_left = b == right.end() || (a != left.end() && a->item <= b->item);
            bool shared = from_left && b != right.end() && a->item == b->item;
            Share share = from_left ? *a++ : *b++;
            if (shared) share.decided += b->decided, share.linking += b->linking, ++b;
            bool closes = share.decided == int(problem_.options_of[share.item].size());
            if (shared) saved += closes ? 0.9 : 0.35;
            if (closes) {
                node.step.closing.push_back(share.item), closed_[share.item] = true;
                continue;
            }
            node.shares.push_back(share), node.step.scope.push_back(share.item);
            node.step.width += model_.bits(share.item, share.linking);
        }
        entries_ += node.shares.size();
        if (node.shares.size() > most_scope || entries_ > most_scope_entries) throw TooWide();
        Work work = 600 + 12.0 * double(node.shares.size()) + 20.0 * double(node.step.options.size());
        spent += work, pulse_.beat(work);
        return saved;
    }

    const Problem& problem_;
    WidthModel model_;
    Pulse& pulse_;
    std::vector<char> decided_;
    std::vector<std::vector<int>> holders_;  // per item: tables that have mentioned it
    std::vector<char> closed_;
    std::vector<std::size_t> place_;
    std::size_t entries_ = 0;
};

int build(Builder& builder, const std::vector<int>& order, bool tree) {
    int root = builder.start();
    for (int item : order) {
        if (builder.is_closed(item)) continue;
        if (!tree)
            root = builder.extend(root, item);
        else
            builder.extend(builder.gather(item), item);
    }
    for (int node = int(builder.nodes.size()); tree && node-- > 1;)
        if (builder.nodes[node].later < 0) root = root ? builder.join(root, node) : node;
    return root;
}

}  // namespace

Plan::Plan(const Job& own, const std::vector<int>& order, bool tree)
    : job(own), is_tree(tree), slot(job.problem->items(), -1), decided_at(job.problem->options(), -1) {
    const Problem& problem = *job.problem;
    Pulse pulse(job.listener);
    // An item with no option would never enter a scope. Closing it at once leaves no state.
    for (int item = 0; item < problem.items() && steps.empty(); ++item)
        if (problem.options_of[item].empty()) steps.emplace_back().closing = {item};
    if (order.empty() || usable()) return;
    Builder builder(problem, pulse);
    std::vector<std::pair<int, int>> pending;  // (node, its first step once its children are queued)
    try {
        pending.emplace_back(build(builder, order, tree), -1);
    } catch (const TooWide&) {  // leaves the plan without steps
    }
    spent = builder.spent;
    for (int item = 0; item < problem.items(); ++item)
        if (!builder.is_closed(item)) return;
    while (!pending.empty()) {
        auto [index, first] = pending.back();
        Builder::Node& node = builder.nodes[index];
        if (first < 0) {
            pending.back().second = int(steps.size());
            for (int child : {node.right, node.left})
                if (child >= 0) pending.emplace_back(child, -1);
            continue;
        }
        pending.pop_back();
        node.step.first = first;
        for (const auto* options : {&node.step.options, &node.step.slacks})
            for (int option : *options) decided_at[option] = int(steps.size());
        steps.push_back(std::move(node.step));
    }
    assign_slots();
}

// From the last step back, a closing item takes a bit that the rest of its step does not use. Those others close
// later, so they have their bits already.
void Plan::assign_slots() {
    std::vector<const Step*> taken;
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
        taken.resize(std::max(taken.size(), step->scope.size() + step->closing.size()));
        for (int item : step->scope) assert(slot[item] >= 0 && taken[slot[item]] != &*step), taken[slot[item]] = &*step;
        int free = 0;
        for (int item : step->closing) {
            while (taken[free] == &*step) ++free;
            slot[item] = free++;
        }
        slots = std::max(slots, free);
    }
}

Work Plan::step_work(const Step& step, double growth) const {
    double options = double(step.options.size());
    double per_entry =
        step.kind == Step::join ? 40 : 3 + std::min(options, 9 + 0.25 * options) + 2.0 * double(step.slacks.size());
    return 1000 + per_entry * std::exp2(growth * std::min(step.span, tuning::hopeless_width));
}

Work Plan::work(double growth, std::size_t from) const {
    Work total = usable() ? 0 : HUGE_VAL;
    for (std::size_t at = from; at < steps.size(); ++at) total += step_work(steps[at], growth);
    return total;
}

std::pair<std::vector<int>, std::vector<int>> Plan::cut() const {
    const Problem& problem = *job.problem;
    if (!usable()) return {};
    std::vector<Work> burden(problem.items());
    for (const Step& step : steps)
        for (int item : step.scope) burden[item] += step_work(step, tuning::growth);
    int peak = int(std::ranges::max_element(steps, {}, &Step::width) - steps.begin());
    std::pair<std::vector<int>, std::vector<int>> best;
    Work best_score = 0;
    for (int item : steps[peak].scope) {
        if (!problem.is_exact(item)) continue;
        std::vector<int> inside, outside;
        for (int option : problem.options_of[item])
            (decided_at[option] >= steps[peak].first && decided_at[option] <= peak ? inside : outside)
                .push_back(option);
        double balance = double(inside.size()) * double(outside.size()) / std::pow(problem.options_of[item].size(), 2);
        Work score = burden[item] * std::sqrt(balance);
        if (score > best_score) best_score = score, best = {inside, outside};
    }
    return best;
}

}  // namespace xsat
