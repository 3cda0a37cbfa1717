// `Values` for numbers of up to two words, in one tight pass. The early nodes, which need one word, take only one.
#pragma once

#include "circuit/circuit.hpp"
#include "circuit/numbers.hpp"

namespace xsat {

// Throws `Overflow` if a number is larger, or if they are too many for the budget.
class NarrowValues {
public:
    using Node = Circuit::Node;

    NarrowValues(const Circuit& circuit, const std::vector<Narrow>& leaves, Pulse& pulse) : circuit_(circuit) {
        // A way back needs as much again.
        if (sizeof(Narrow) * circuit.size() > (circuit.budget().limit() - circuit.budget().used()) / 3)
            throw Overflow();
        low_.reset(new Word[circuit.size()]);
        const bool fit_words = std::ranges::none_of(leaves, &Narrow::high);
        for (Node node = 0; node < circuit.first_gate(); ++node) low_[node] = leaves[node].low();
        Node node = fit_words ? fill_words(pulse) : circuit.first_gate();
        last_short_ = fit_words ? node - 1 : 0;
        high_.reset(new Word[circuit.size() - last_short_]);
        high_[0] = 0;
        for (Node leaf = last_short_ + 1; leaf < node; ++leaf) high_[leaf] = leaves[leaf].high();
        for (; node < circuit.size(); ++node) {
            const Circuit::Gate& gate = circuit[node];
            Narrow value = (*this)[gate.sum];
            value.add_product((*this)[gate.left], (*this)[gate.right]);
            low_[node] = value.low(), high_[node - last_short_] = value.high();
            if (node % block == 0) pulse.beat(2 * block);
        }
    }

    Narrow operator[](Node node) const { return {low_[node], high_[std::max(node, last_short_) - last_short_]}; }

    template <class Visit>
    void backwards(Visit visit) const {
        visit(circuit_.first_gate(), circuit_.size());
    }

private:
    static constexpr std::size_t block = 4096;

    // Returns the first node that does not fit one word.
    Node fill_words(Pulse& pulse) {
        Word* values = low_.get();
        const Circuit::Gate* gate = circuit_.gates();
        for (std::size_t node = circuit_.first_gate(); node < circuit_.size(); pulse.beat(block)) {
            for (std::size_t end = std::min<std::size_t>(node + block, circuit_.size()); node < end; ++node, ++gate) {
                Word product, total;
                if (multiply_overflows(values[gate->left], values[gate->right], product) ||
                    add_overflows(values[gate->sum], product, total))
                    return Node(node);
                values[node] = total;
            }
        }
        return circuit_.size();
    }

    const Circuit& circuit_;
    std::unique_ptr<Word[]> low_, high_;  // `high_` starts at `last_short_`, which stands for all before it
    Node last_short_ = 0;
};

}  // namespace xsat
