// A record of the additions and multiplications of a count, walked back for marginals, samples and models.
#pragma once

#include <memory>
#include <random>

#include "core/memory.hpp"
#include "core/problem.hpp"
#include "core/pulse.hpp"

namespace xsat {

using Options = std::vector<int>;

class Circuit {
public:
    using Node = std::uint32_t;  // 0 and 1 are those numbers, the options follow, and then the gates

    Circuit(std::shared_ptr<const Problem> problem, std::shared_ptr<Budget> budget);
    ~Circuit() { budget_->refund(charged_); }

    Node leaf(int option) const { return problem_->silent[option] ? 1 : Node(option) + 2; }

    // The node for sum + left * right.
    Node gate(Word sum, Word left, Word right) {
        assert(sum < size_ && left < size_ && right < size_);
        if (!left || !right) return Node(sum);
        if (!sum && (left == 1 || right == 1)) return Node(left * right);
        if (size_ == Node(-1)) throw OverBudget();
        gates_.reserve(std::size_t(size_) + 1);
        gates_[size_] = {Node(sum), Node(left), Node(right)};
        return size_++;
    }

    // Ends the recording: keeps what `root` depends on, and evaluates it.
    void close(Node root, Pulse& pulse);

    const Natural& total() const { return values_[root_]; }

    // For each option, the weighted count of the solutions that hold it, with its own weight left out.
    std::vector<Natural> derivatives(Pulse& pulse);

    std::vector<Options> sample(std::size_t count, const std::vector<std::uint32_t>& seed, Pulse& pulse) const;

    // Up to `count` further solutions. `turns` holds the position between calls, and is empty after the last one.
    std::vector<Options> enumerate(std::size_t count, std::vector<int>& turns) const;

private:
    struct Gate {
        Node sum, left, right;
    };

    void drop_unused(Pulse& pulse);
    void charge(std::size_t bytes);
    template <class TakesSum>
    Options descend(TakesSum takes_sum) const;

    std::shared_ptr<const Problem> problem_;
    std::shared_ptr<Budget> budget_;
    Buffer<Gate> gates_;
    Node first_gate_, size_, root_ = 0;
    std::vector<Natural> values_;
    std::size_t charged_ = 0;
};

// What a search computes with: numbers, or the nodes of a circuit held in the same type.
struct Algebra {
    Algebra(const Problem& problem, Circuit* recorder) : circuit(recorder) {
        for (int option = 0; option < problem.options(); ++option)
            weights.push_back(circuit ? Natural(circuit->leaf(option)) : problem.weights[option]);
    }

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
    std::vector<Natural> weights;
};

}  // namespace xsat
