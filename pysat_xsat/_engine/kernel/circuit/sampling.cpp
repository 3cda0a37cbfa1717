// Samples walk down the circuit side by side, with no branch that depends on a draw, so that the processor overlaps
// them.
#include <random>

#include "circuit/weighing.hpp"

namespace xsat {
namespace {

using Node = Circuit::Node;

constexpr int draw_bits = 16;

// The 32 bits from this one up.
Word bits_at(Limbs number, std::size_t lowest) {
    auto limb = [&](std::size_t at) { return at < number.size() ? number[at] : 0; };
    return std::uint32_t(limb(lowest / 64) >> lowest % 64 | limb(lowest / 64 + 1) << 1 << (63 - lowest % 64));
}

// A number t for which 2^16 * part / whole lies between t - 1 and t + 2.
std::uint32_t rough_chance(Limbs part, Limbs whole) {
    if (part.empty()) return 0;
    std::size_t lowest = std::max<std::size_t>(64 * whole.size() - std::countl_zero(whole.back()), 32) - 32;
    return std::uint32_t((bits_at(part, lowest) << draw_bits) / bits_at(whole, lowest));
}

// The draw is the leading digit of a uniform number below 2^16 * whole. Whether that is below 2^16 * part.
XSAT_NOINLINE bool falls_in(Word draw, Limbs part, Limbs whole, std::mt19937_64& random) {
    std::vector<Word> rest(whole.size());
    do {
        std::ranges::generate(rest, std::ref(random));
        rest.back() >>= std::countl_zero(whole.back());
    } while (!less(rest, whole));
    Natural number(rest), limit;
    number.add_product(Natural(whole), draw), limit.add_product(Natural(part), Word(1) << draw_bits);
    return less(number.limbs(), limit.limbs());
}

class Sampler {
public:
    Sampler(const Circuit& circuit, std::size_t count, const std::vector<std::uint32_t>& seed, Pulse& pulse)
        : circuit_(circuit), pulse_(pulse), words_(circuit.first_gate() / 64 + 1), drawn_(count * words_) {
        std::seed_seq sequence(seed.begin(), seed.end());
        random_.seed(sequence);
        if (count >> 32) throw OverBudget();
        for (std::uint32_t sample = 0; sample < count; ++sample) arrive({sample, circuit.root()});
    }

    template <class Values>
    std::vector<Word> run(Values& values) {
        values.backwards([&](Node begin, Node end) {
            chances_.resize(end - begin);
            for (Node node = begin; node < end; ++node) {
                chances_[node - begin] = rough_chance(values[circuit_[node].sum].limbs(), values[node].limbs());
                if (node % 4096 == 0) pulse_.beat(2e4);
            }
            auto due = std::ranges::partition(later_, [&](Trail trail) { return trail.node < begin; });
            stack_.assign(due.begin(), due.end());
            later_.erase(due.begin(), due.end());
            for (std::size_t size = stack_.size(); size; pulse_.beat(5 * batch)) size = step(values, begin, size);
        });
        return std::move(drawn_);
    }

private:
    static constexpr std::size_t batch = 256;

    // A node that one sample has yet to pass.
    struct Trail {
        std::uint32_t sample;
        Node node;
    };

    // At a node outside the segment.
    void arrive(Trail trail) {
        trail.node < circuit_.first_gate() ? set_bit(&drawn_[trail.sample * words_], int(trail.node))
                                           : later_.push_back(trail);
    }

    // Takes the top of the stack one gate down, and returns the new size of the stack.
    template <class Values>
    std::size_t step(Values& values, const Node begin, std::size_t size) {
        const std::size_t count = std::min(size, batch);
        const Node first_gate = circuit_.first_gate();
        Trail trails[batch], arrivals[2 * batch + 1], *arrived = arrivals;
        Word draws[batch / 4];
        std::copy_n(&stack_[size - count], count, trails);
        std::generate_n(draws, (count + 3) / 4, std::ref(random_));
        stack_.resize(std::max(stack_.size(), size + count + 1));
        Trail* top = &stack_[size - count];
        const Circuit::Gate* gates = circuit_.gates();
        const std::uint32_t* chances = chances_.data();
        for (std::size_t i = 0; i < count; ++i) {
            const Node sample = trails[i].sample, node = trails[i].node;
            const Circuit::Gate gate = gates[node - first_gate];
            const std::uint32_t draw = std::uint16_t(draws[i / 4] >> i % 4 * draw_bits), chance = chances[node - begin];
            bool takes_sum = draw < chance;
            if (draw + 1 - chance < 3)
                takes_sum = falls_in(draw, values[gate.sum].limbs(), values[node].limbs(), random_);
            const Node choice = -Node(takes_sum);
            auto go_to = [&](Node next) {
                *top = *arrived = {sample, next};
                top += next >= begin, arrived += next - 2 < begin - 2;
            };
            go_to(gate.right & ~choice), go_to((gate.sum & choice) | (gate.left & ~choice));
        }
        for (Trail trail : std::span(arrivals, arrived)) arrive(trail);
        return std::size_t(top - stack_.data());
    }

    const Circuit& circuit_;
    Pulse& pulse_;
    std::mt19937_64 random_;
    std::size_t words_;
    std::vector<Word> drawn_;
    std::vector<std::uint32_t> chances_;  // of each gate's sum in its value
    std::vector<Trail> stack_, later_;    // `later_` waits for an earlier segment
};

}  // namespace

std::optional<std::vector<Word>> sample(const Circuit& circuit, Pulse& pulse, const Weights& weights, std::size_t count,
                                        const std::vector<std::uint32_t>& seed) {
    return with_weights(circuit, weights, true, pulse, [&](auto& values, auto&) -> std::optional<std::vector<Word>> {
        if (values[circuit.root()].is_zero()) return std::nullopt;
        return Sampler(circuit, count, seed, pulse).run(values);
    });
}

}  // namespace xsat
