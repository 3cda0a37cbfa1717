#include "circuit/circuit.hpp"

namespace xsat {

namespace {

// A gate that only multiplies, and that only one other reads, is not copied: its factor goes on to the reader. So
// the steps of a table that merge nothing leave no gates, but for the few products of their weights.
class Embedding {
public:
    using Node = Circuit::Node;

    Embedding(Circuit& circuit, const Circuit& other, const std::vector<Node>& leaves)
        : circuit_(circuit),
          other_(other),
          copies_(circuit.budget()),
          read_(other.size() / 64 + 1),
          reread_(read_),
          recent_(std::bit_ceil(std::min<Node>(other.size(), 4096))) {
        copies_.reserve(other.size());
        copies_[0] = {0, 1}, copies_[1] = {1, 1};
        for (std::size_t leaf = 0; leaf < leaves.size(); ++leaf) copies_[leaf + 2] = {leaves[leaf], 1};
    }

    Node run(Pulse& pulse) {
        for (Node node = other_.first_gate(); node < other_.size(); ++node) {
            for (Node input : {other_[node].sum, other_[node].left, other_[node].right})
                if (input >= other_.first_gate())
                    reread_[input / 64] |= std::exchange(read_[input / 64], read_[input / 64] | Word(1) << input % 64) &
                                           Word(1) << input % 64;
            if (node % 4096 == 0) pulse.beat(2e4);
        }
        for (Node node = other_.first_gate(); node < other_.size(); ++node) {
            Scaled copy = copied(other_[node]);
            copies_[node] = reread_[node / 64] >> node % 64 & 1 ? Scaled{plain(copy), 1} : copy;
            if (node % 4096 == 0) pulse.beat(2e4);
        }
        return plain(copies_[other_.root()]);
    }

private:
    struct Scaled {
        Node node, factor;
    };

    Node plain(Scaled scaled) { return circuit_.gate(0, scaled.node, scaled.factor); }

    Scaled copied(Circuit::Gate gate) {
        auto [weight, state] = std::minmax(gate.left, gate.right);
        Scaled sum = copies_[gate.sum],
               term{copies_[state].node, shared_product(copies_[state].factor, plain(copies_[weight]))};
        if (!sum.node || !sum.factor) return term;
        if (term.factor == 1) std::swap(sum, term);
        return {circuit_.gate(plain(sum), term.node, term.factor), 1};
    }

    Node shared_product(Node left, Node right) {
        if (left < 2 || right < 2) return circuit_.gate(0, left, right);
        Circuit::Gate& known = recent_[scaled((Word(left) << 32 | right) * 0x9e3779b97f4a7c15, recent_.size())];
        if (known.left != left || known.right != right) known = {circuit_.gate(0, left, right), left, right};
        return known.sum;
    }

    Circuit& circuit_;
    const Circuit& other_;
    Buffer<Scaled> copies_;
    std::vector<Word> read_, reread_;
    std::vector<Circuit::Gate> recent_;  // products, each with its node in place of the sum
};

}  // namespace

Circuit::Node Circuit::embed(const Circuit& other, const std::vector<Node>& leaves, Pulse& pulse) {
    assert(leaves.size() + 2 == other.first_gate_);
    return Embedding(*this, other, leaves).run(pulse);
}

// Most states of a table lead to no solution, so this usually leaves a small fraction of the gates.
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
