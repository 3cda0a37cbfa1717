#include "circuit/circuit.hpp"

namespace xsat {

Circuit::Node Circuit::embed(const Circuit& other, const std::vector<Node>& leaves, Pulse& pulse) {
    assert(leaves.size() + 2 == other.first_gate_);
    Buffer<Node> copies(*budget_);
    copies.reserve(other.size_);
    copies[0] = 0, copies[1] = 1;
    std::ranges::copy(leaves, copies.data() + 2);
    for (Node node = other.first_gate_; node < other.size_; ++node) {
        copies[node] = gate(copies[other[node].sum], copies[other[node].left], copies[other[node].right]);
        if (node % 4096 == 0) pulse.beat(2e4);
    }
    return copies[other.root_];
}

// Most states of a table lead to no solution, so this usually leaves a small share of the gates.
void Circuit::close(Node root, Pulse& pulse) {
    std::vector<Word> used(size_ / 64 + 1);
    auto mark = [&](Node node) { used[node / 64] |= Word(1) << node % 64; };
    mark(root);
    for (Node node = 0; node < first_gate_; ++node) mark(node);
    for (Node node = size_; node-- > first_gate_;) {
        if (node % 4096 == 0) pulse.beat(2e4);
        if (used[node / 64] >> node % 64 & 1)
            mark((*this)[node].sum), mark((*this)[node].left), mark((*this)[node].right);
    }
    std::vector<Node> before(used.size() + 1);
    for (std::size_t word = 0; word < used.size(); ++word) before[word + 1] = before[word] + count_bits(used[word]);
    auto renamed = [&](Node node) {
        return node < first_gate_
                   ? node
                   : Node(before[node / 64] + count_bits(used[node / 64] & ((Word(1) << node % 64) - 1)));
    };
    Node kept = 0;
    for (std::size_t word = 0; word < used.size() && before.back() < size_; ++word) {
        pulse.beat(500);
        for (Word bits = used[word]; bits; bits &= bits - 1, ++kept) {
            if (kept < first_gate_) continue;
            Gate gate = (*this)[Node(64 * word + std::countr_zero(bits))];
            gates_[kept - first_gate_] = {renamed(gate.sum), renamed(gate.left), renamed(gate.right)};
        }
    }
    root_ = renamed(root), size_ = before.back();
}

}  // namespace xsat
