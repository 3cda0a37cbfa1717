// The gates of a straight-line program, worked out modulo sixteen primes at once.
#pragma once

#include "circuit/prime_field.hpp"

namespace xsat::fourier {

constexpr int lanes = 16;
constexpr int most_terms = 16;  // with primes below 2^28, so many products can be added before they are reduced

struct alignas(64) Residues {
    Residue& operator[](int lane) { return of[lane]; }
    Residue operator[](int lane) const { return of[lane]; }

    Residue of[lanes];
};

struct Fields {
    std::vector<PrimeField> of;
    Residues primes, negated_inverses;
};

// Each gate sets its node to a sum of products. Its terms follow those of the gate before.
struct Gates {
    struct Gate {
        int node, terms;
    };

    std::vector<Gate> list;
    std::vector<std::pair<int, int>> terms;
};

using GateLoop = void(const Gates& gates, const Fields& fields, Residues* nodes);

GateLoop* gate_loop(int instructions);

}  // namespace xsat::fourier
