#include "circuit/circuit.hpp"

namespace xsat {

Circuit::Circuit(std::shared_ptr<const Problem> problem, std::shared_ptr<Budget> budget)
    : problem_(std::move(problem)),
      budget_(std::move(budget)),
      gates_(*budget_),
      first_gate_(Node(problem_->options()) + 2),
      size_(first_gate_) {}

void Circuit::charge(std::size_t bytes) {
    if (!bytes) return;
    budget_->charge(bytes);
    charged_ += bytes;
}

// Most states of a table lead to no solution, so this usually leaves a small share of the gates.
void Circuit::drop_unused(Pulse& pulse) {
    std::vector<Word> used(size_ / 64 + 1);
    auto mark = [&](Node node) { used[node / 64] |= Word(1) << node % 64; };
    mark(root_);
    for (Node node = 0; node < first_gate_; ++node) mark(node);
    for (Node node = size_; node-- > first_gate_;) {
        if (node % 4096 == 0) pulse.beat(2e4);
        if (used[node / 64] >> node % 64 & 1) mark(gates_[node].sum), mark(gates_[node].left), mark(gates_[node].right);
    }
    std::vector<Node> before(used.size() + 1);
    for (std::size_t word = 0; word < used.size(); ++word) before[word + 1] = before[word] + count_bits(used[word]);
    auto renamed = [&](Node node) {
        return Node(before[node / 64] + count_bits(used[node / 64] & ((Word(1) << node % 64) - 1)));
    };
    Node kept = 0;
    for (std::size_t word = 0; word < used.size(); ++word) {
        pulse.beat(500);
        for (Word bits = used[word]; bits; bits &= bits - 1, ++kept) {
            if (kept < first_gate_) continue;
            Gate gate = gates_[64 * word + std::countr_zero(bits)];
            gates_[kept] = {renamed(gate.sum), renamed(gate.left), renamed(gate.right)};
        }
    }
    root_ = renamed(root_);
    size_ = kept;
}

void Circuit::close(Node root, Pulse& pulse) {
    root_ = root;
    drop_unused(pulse);
    charge(sizeof(Natural) * size_);
    values_.reserve(size_);
    values_.emplace_back(0);
    values_.emplace_back(1);
    values_.insert(values_.end(), problem_->weights.begin(), problem_->weights.end());
    for (Node node = first_gate_; node < size_; ++node) {
        const Gate& gate = gates_[node];
        Natural value = values_[gate.sum];
        value.add_product(values_[gate.left], values_[gate.right]);
        charge(value.heap_bytes());
        pulse.beat(10 + Work(value.heap_bytes()));
        values_.push_back(std::move(value));
    }
}

std::vector<Natural> Circuit::derivatives(Pulse& pulse) {
    charge(sizeof(Natural) * size_);
    std::vector<Natural> outside;  // the weight of the ways to complete each node to a solution
    outside.reserve(size_);
    while (outside.size() < size_) outside.emplace_back(), pulse.beat(10);
    outside[root_] = 1;
    for (Node node = size_; node-- > first_gate_;) {
        const Gate& gate = gates_[node];
        Natural context = std::move(outside[node]);
        if (gate.sum > 1) outside[gate.sum].add_product(context, values_[1]);
        if (gate.left > 1) outside[gate.left].add_product(context, values_[gate.right]);
        if (gate.right > 1) outside[gate.right].add_product(context, values_[gate.left]);
        pulse.beat(20 + Work(context.heap_bytes()));
    }
    return {outside.begin() + 2, outside.begin() + first_gate_};
}

// One solution. At each gate with two sides, `takes_sum` picks one.
template <class TakesSum>
Options Circuit::descend(TakesSum takes_sum) const {
    Options chosen;
    std::vector<Node> pending{root_};
    while (!pending.empty()) {
        Node node = pending.back();
        pending.pop_back();
        if (node < first_gate_) {
            if (node > 1) chosen.push_back(int(node - 2));
        } else if (gates_[node].sum && takes_sum(node)) {
            pending.push_back(gates_[node].sum);
        } else {
            pending.push_back(gates_[node].left);
            pending.push_back(gates_[node].right);
        }
    }
    return chosen;
}

std::vector<Options> Circuit::sample(std::size_t count, const std::vector<std::uint32_t>& seed, Pulse& pulse) const {
    std::seed_seq sequence(seed.begin(), seed.end());
    std::mt19937_64 random(sequence);
    std::vector<Word> draw;
    auto takes_sum = [&](Node node) {
        Limbs bound = values_[node].limbs();
        draw.resize(bound.size());
        do {  // rejection keeps the draw exactly uniform below the bound
            for (Word& limb : draw) limb = random();
            draw.back() >>= std::countl_zero(bound.back());
        } while (!less(draw, bound));
        pulse.beat(50 + 5 * Work(draw.size()));
        return less(draw, values_[gates_[node].sum].limbs());
    };
    std::vector<Options> samples;
    while (samples.size() < count) samples.push_back(descend(takes_sum)), pulse.beat(1000);
    return samples;
}

std::vector<Options> Circuit::enumerate(std::size_t count, std::vector<int>& turns) const {
    std::vector<Options> solutions;
    do {
        std::size_t depth = 0;
        solutions.push_back(descend([&](Node) {
            if (depth == turns.size()) turns.push_back(0);
            return turns[depth++];
        }));
        while (!turns.empty() && turns.back()) turns.pop_back();
        if (!turns.empty()) turns.back() = 1;
    } while (!turns.empty() && solutions.size() < count);
    return solutions;
}

}  // namespace xsat
