#include <optional>

#include "tables/builder.hpp"

namespace xsat {

Schedule::Schedule(const Job& own, const std::vector<int>& order, std::string method)
    : job(own), name(std::move(method)), slot(job.problem->items(), -1), decided_at(job.problem->options(), -1) {
    const Problem& problem = *job.problem;
    if (problem.is_refuted) steps.emplace_back();
    if (order.empty() || usable()) return;
    for (const Rule& rule : problem.rules) bits.push_back(!rule.is_wide());
    Pulse pulse(job.listener);
    std::optional<Twins> twins;
    const Blocks* blocks = name == "sorted" ? job.blocks.get() : nullptr;
    if (name == "sorted" && !blocks) twins.emplace(problem, pulse);
    Builder builder(job, pulse, bits, twins ? &*twins : nullptr, blocks);
    try {
        take_steps(builder, builder.build(order, name == "tree"));
    } catch (const TooWide&) {  // leaves the schedule without steps
    }
    spent = builder.spent + (twins ? twins->spent : 0);
    assign_slots();
}

Schedule::Schedule(const Schedule& sweep, std::size_t kept_steps)
    : job(sweep.job),
      name(sweep.name),
      slot(sweep.slot),
      bits(sweep.bits),
      decided_at(sweep.decided_at.size(), -1),
      slots(sweep.slots) {
    std::vector<int> order;
    for (const Step& step : std::span(sweep.steps).subspan(1)) order.push_back(step.item);
    Pulse pulse(job.listener);
    Builder builder(job, pulse, bits, nullptr, nullptr);
    try {
        take_steps(builder, builder.build_from_both_ends(order, kept_steps - 1));
    } catch (const TooWide&) {
    }
    spent = builder.spent;
    auto is_same = [](const Step& own, const Step& old) { return own.scope == old.scope && own.fields == old.fields; };
    if (!usable() || bits != sweep.bits ||
        !std::equal(steps.begin(), steps.begin() + std::ptrdiff_t(kept_steps), sweep.steps.begin(), is_same)) {
        steps.clear();
        return;
    }
    assert(steps.back().closing == steps[kept_steps - 1].scope);
    for (std::size_t at = kept_steps; at + 1 < steps.size(); ++at)
        for (int item : steps[at].closing) slot[item] = -1;
    assign_slots();
    if ((slots - 1) / 64 > (sweep.slots - 1) / 64) steps.clear();
}

// In the order in which a stack can carry them out.
void Schedule::take_steps(Builder& builder, int root) {
    const Problem& problem = *job.problem;
    if (!builder.is_complete()) return;
    std::vector<std::pair<int, int>> pending{{root, -1}};  // (node, its first step once its children are queued)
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
        for (int item : node.step.optional)
            for (int option : problem.options_of[item])
                decided_at[option] = decided_at[option] < 0 ? int(steps.size()) : decided_at[option];
        steps.push_back(std::move(node.step));
    }
}

// From the last step back, a closing item takes bits that the rest of its step does not use. Those others close
// later, so they have their bits already.
void Schedule::assign_slots() {
    std::vector<Word> taken(slots / 64 + 1);
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
        if (step->closing.empty() || slot[step->closing[0]] >= 0) continue;
        std::ranges::fill(taken, 0);
        auto take = [&](int item) {
            assert(slot[item] >= 0 && !(taken[slot[item] / 64] >> slot[item] % 64 & mask_of(item)));
            taken[slot[item] / 64] |= mask_of(item) << slot[item] % 64;
        };
        for (int item : step->scope) take(item);
        for (int lowest = 0; int item : step->closing) {
            while (lowest < 64 * int(taken.size()) && has(taken.data(), lowest)) ++lowest;
            int& free = slot[item] = bits[item] ? lowest : 0;
            for (;; ++free) {
                taken.resize(std::max<std::size_t>(taken.size(), free / 64 + 1));
                if (free % 64 + bits[item] <= 64 && !(taken[free / 64] >> free % 64 & mask_of(item))) break;
            }
            take(item);
            slots = std::max(slots, free + bits[item]);
        }
    }
}

Work Schedule::entry_work(const Step& step) const {
    double options = double(step.options.size());
    double per_entry = step.kind == Step::join ? 40 : 3 + std::min(options, 9 + 0.25 * options);
    per_entry += 2.0 * double(step.slacks.size()) + std::min(2 * step.cased_bits, 16);
    for (const Sortable& twins : step.twins) per_entry += 30 + double(twins.blocks.size() * (twins.bits.size() - 1));
    return per_entry * std::max(1.0, slots / 128.0) + 3 * job.problem->weight_limbs;
}

Work Schedule::step_work(const Step& step, double growth) const {
    return 1000 + entry_work(step) * std::exp2(growth * std::min(step.span, tuning::hopeless_width));
}

Work Schedule::work(double growth, std::size_t from) const {
    Work total = usable() ? 0 : HUGE_VAL;
    for (std::size_t at = from; at < steps.size(); ++at) total += step_work(steps[at], growth);
    return total;
}

double Schedule::width(std::size_t end) const {
    double widest = 0;
    for (const Step& step : std::span(steps).first(std::min(end, steps.size()))) widest = std::max(widest, step.width);
    return widest;
}

std::vector<int> Schedule::touched_by(const Step& step) const {
    assert(step.kind == Step::extend);
    std::vector<int> items = step.closing;
    for (const auto* options : {&step.options, &step.slacks})
        for (int option : *options) std::ranges::copy(job.problem->items_of[option], std::back_inserter(items));
    for (const Sortable& twins : step.twins)
        for (const auto& block : twins.blocks) std::ranges::copy(block, std::back_inserter(items));
    return items;
}

std::vector<Word> Schedule::untouched(std::size_t begin, std::size_t end, int words) const {
    assert(0 < begin && begin <= end && end <= steps.size());
    std::vector<Word> mask(words);
    for (int item : steps[begin - 1].scope) mask[slot[item] / 64] |= mask_of(item) << slot[item] % 64;
    for (const Step& step : std::span(steps).subspan(begin, end - begin))
        for (int item : touched_by(step)) mask[slot[item] / 64] &= ~(mask_of(item) << slot[item] % 64);
    return mask;
}

std::size_t Schedule::stage_end(std::size_t begin, int kept_bits) const {
    auto keeps_enough = [&](std::size_t end) {
        int kept = 0;
        for (Word word : untouched(begin, end, slots / 64 + 1)) kept += count_bits(word);
        return kept >= kept_bits;
    };
    std::size_t end = begin;
    while (end < steps.size() && steps[end].kind == Step::extend && keeps_enough(end + 1) &&
           (end == begin || steps[end].width <= steps[begin - 1].width + 2))
        ++end;
    return end;
}

}  // namespace xsat
