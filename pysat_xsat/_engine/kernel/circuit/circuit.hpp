// A record of the additions and multiplications of a count. queries.hpp has the passes over it.
#pragma once

#include <memory>

#include "core/memory.hpp"
#include "core/problem.hpp"
#include "core/pulse.hpp"

namespace xsat {

using Options = std::vector<int>;

class Circuit {
public:
    using Node = std::uint32_t;  // 0 and 1 are those numbers, the leaves follow, and then the gates

    struct Gate {
        Node sum, left, right;  // sum + left * right
    };

    Circuit(std::size_t leaves, std::shared_ptr<Budget> budget)
        : budget_(std::move(budget)), gates_(*budget_), first_gate_(Node(leaves) + 2), size_(first_gate_) {}

    Node gate(Word sum, Word left, Word right) {
        assert(sum < size_ && left < size_ && right < size_);
        if (!left || !right) return Node(sum);
        if (!sum && (left == 1 || right == 1)) return Node(left * right);
        return append({Node(sum), Node(left), Node(right)});
    }

    Node append(Gate gate) {
        if (size_ == Node(-1)) throw OverBudget();
        gates_.reserve(std::size_t(size_ - first_gate_) + 1);
        gates_[size_ - first_gate_] = gate;
        return size_++;
    }

    // Copies a closed circuit, with these nodes for its leaves, and returns the node for its root.
    Node embed(const Circuit& other, const std::vector<Node>& leaves, Pulse& pulse);

    // Ends the recording, and keeps only what the root depends on.
    void close(Node root, Pulse& pulse);

    const Gate& operator[](Node node) const {
        return assert(node >= first_gate_ && node < size_), gates_[node - first_gate_];
    }
    const Gate* gates() const { return gates_.data(); }
    Node first_gate() const { return first_gate_; }
    Node size() const { return size_; }
    Node root() const { return root_; }
    Budget& budget() const { return *budget_; }

private:
    std::shared_ptr<Budget> budget_;
    Buffer<Gate> gates_;
    Node first_gate_, size_, root_ = 0;
};

// What a search computes with: numbers, or the nodes of a circuit held in the same type.
struct Algebra {
    Algebra(const Problem& problem, Circuit* recorder)
        : circuit(recorder), weights(circuit ? leaves : problem.weights) {
        for (int option = 0; circuit && option < problem.options(); ++option)
            leaves.emplace_back(problem.silent[option] ? 1 : Word(option) + 2);
    }
    Algebra(const Algebra&) = delete;

    void add_product(Natural& sum, const Natural& left, const Natural& right) const {
        if (circuit)
            sum = circuit->gate(sum.word(), left.word(), right.word());
        else
            sum.add_product(left, right);
    }

    void multiply(Natural& product, const Natural& factor) const {
        if (factor.is_one()) return;
        Natural result;
        add_product(result, product, factor);
        product = std::move(result);
    }

    Circuit* circuit;
    std::vector<Natural> leaves;
    const std::vector<Natural>& weights;
};

}  // namespace xsat
