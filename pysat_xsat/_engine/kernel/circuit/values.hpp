// The value of every node of a circuit, within its budget. Where they do not all fit, the gates are cut into segments.
// Only the values that leave a segment are kept, and the others are worked out again on the way back.
#pragma once

#include <unordered_map>

#include "circuit/circuit.hpp"

namespace xsat {

template <class Number>
class Values {
public:
    using Node = Circuit::Node;

    // `leaves` starts with 0 and 1. Without `for_return`, `backwards` must not be called.
    Values(const Circuit& circuit, std::vector<Number> leaves, bool for_return, Pulse& pulse)
        : circuit_(circuit),
          pulse_(pulse),
          local_(std::move(leaves)),
          charge_(circuit.budget()),
          last_use_(circuit.budget()) {
        assert(local_.size() == circuit.first_gate());
        // A way back needs as much again, and the rest is for what is kept.
        const std::size_t available = (circuit.budget().limit() - circuit.budget().used()) / 5;
        local_.reserve(std::min<std::size_t>(circuit.size(), local_.size() + available / sizeof(Number)));
        for (Node node = circuit.first_gate(); (node = fill(node, circuit.size(), available)) < circuit.size();)
            leave(node, for_return);
        last_use_ = Buffer<Node>(circuit.budget());
    }

    const Number& operator[](Node node) const {
        return node >= begin_ ? local_[node - begin_] : node < leaves_.size() ? leaves_[node] : kept_.at(node);
    }

    // Calls visit(begin, end) for the gates of each segment, from the last to the first.
    template <class Visit>
    void backwards(Visit visit) {
        for (Node end = circuit_.size();; starts_.pop_back()) {
            visit(std::max(begin_, circuit_.first_gate()), end);
            if (starts_.empty()) return;
            end = std::exchange(begin_, std::max(starts_.back(), circuit_.first_gate()));
            local_.clear();
            fill(begin_, end, -1);
        }
    }

private:
    // Stops early once the values take this much, and returns where.
    Node fill(Node node, Node end, std::size_t available) {
        for (std::size_t bytes = 0; node < end && (bytes <= available || local_.size() < 64); ++node) {
            const Circuit::Gate& gate = circuit_[node];
            Number value = (*this)[gate.sum];
            value.add_product((*this)[gate.left], (*this)[gate.right]);
            bytes += sizeof(Number) + value.heap_bytes();
            if (node % 1024 == 0 || value.heap_bytes() > 256) pulse_.beat(1e4);
            local_.push_back(std::move(value));
        }
        return node;
    }

    void leave(Node end, bool for_return) {
        assert(local_.size() == end - begin_);
        if (starts_.empty()) {
            leaves_.assign(local_.begin(), local_.begin() + circuit_.first_gate());
            last_use_.fill_zero(circuit_.size());
            for (Node node = end; node < circuit_.size(); ++node)
                for (Node input : {circuit_[node].sum, circuit_[node].left, circuit_[node].right})
                    last_use_[input] = node;
        }
        if (!for_return) std::erase_if(kept_, [&](auto& entry) { return last_use_[entry.first] < end; });
        for (Node node = std::max(begin_, circuit_.first_gate()); node < end; ++node)
            if (last_use_[node] >= end) charge_.add(size_of(kept_[node] = std::move(local_[node - begin_])));
        if (!for_return) {
            charge_ = Charge(circuit_.budget());
            for (auto& entry : kept_) charge_.add(size_of(entry.second));
        }
        starts_.push_back(std::exchange(begin_, end));
        local_.clear();
    }

    static std::size_t size_of(const Number& kept) { return 32 + sizeof(Number) + kept.heap_bytes(); }

    const Circuit& circuit_;
    Pulse& pulse_;
    std::vector<Number> local_, leaves_;  // the first segment holds the leaves itself
    std::unordered_map<Node, Number> kept_;
    Charge charge_;
    Buffer<Node> last_use_;
    std::vector<Node> starts_;  // of the earlier segments
    Node begin_ = 0;
};

}  // namespace xsat
