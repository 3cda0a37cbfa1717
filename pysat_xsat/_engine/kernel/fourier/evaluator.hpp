// Adds up a program's values at tuples of roots of unity: see `Transform` in _engine/fourier/transform.py.
#pragma once

#include "fourier/gates.hpp"
#include "fourier/points.hpp"

namespace xsat::fourier {

struct Program {
    std::vector<std::pair<int, Natural>> constants;
    std::vector<std::tuple<int, int, Word>> powers;  // node, coordinate, exponent
    Gates gates;
    int result;
};

class Evaluator {
public:
    using Roots = std::vector<std::pair<Residue, Residue>>;

    Evaluator(Points points, const Roots& roots, Program program, int instructions)
        : points_(std::move(points)),
          program_(std::move(program)),
          primes_(roots.size()),
          nodes_(program_.constants.size() + program_.powers.size() + program_.gates.list.size()),
          loop_(gate_loop(instructions)) {
        assert(std::ranges::all_of(program_.gates.list, [](auto gate) { return gate.terms <= most_terms; }));
        for (auto [node, coordinate, exponent] : program_.powers) powers_.push_back({node, coordinate, turn(exponent)});
        for (std::size_t first = 0; first < primes_; first += lanes) passes_.push_back(pass_for(roots, first));
    }

    // For each prime, the sum over the orbits that lead among so many points, each divided by the maps that fix it.
    // And the number of those orbits.
    std::pair<std::vector<Word>, std::size_t> add_up(Point point, std::size_t points) {
        coordinates_.clear(), divisors_.clear(), divisors_end_.clear();
        for (; points--; points_.advance(point)) {
            if (!points_.leads_orbit(point, divisors_)) continue;
            coordinates_.insert(coordinates_.end(), point.begin(), point.end());
            divisors_end_.push_back(divisors_.size());
        }
        std::vector<Word> sums;
        for (const Pass& pass : passes_) append_sums(pass, sums);
        sums.resize(primes_);
        return {sums, divisors_end_.size()};
    }

private:
    struct Pass {
        Fields fields;
        std::vector<Residues> roots, inverses, constants;  // by exponent, by divisor, and as the program has them
    };

    struct Power {
        int node, coordinate;
        Word turn;
    };

    // exponent / order in 64 bits, rounded up. Its multiples wrap round as the exponent's do, which saves a division,
    // and are off by less than one part in the order while that is below 2^32.
    Word turn(Word exponent) const {
        const Word order = points_.order(), rest = (exponent << 32) % order;
        assert(exponent < order);
        return ((exponent << 32) / order << 32 | (rest << 32) / order) + 1;
    }

    // The last prime fills the spare lanes.
    Pass pass_for(const Roots& roots, std::size_t first) const {
        Pass pass{};
        pass.roots.resize(points_.order()), pass.inverses.resize(points_.dimension() + 1);
        pass.constants.resize(program_.constants.size());
        for (int lane = 0; lane < lanes; ++lane) {
            const auto [prime, root] = roots[std::min(first + lane, primes_ - 1)];
            assert(prime >> 27 == 1);
            const PrimeField field = pass.fields.of.emplace_back(prime);
            pass.fields.primes[lane] = prime, pass.fields.negated_inverses[lane] = field.negated_inverse();
            Residue power = field.of(1);
            for (const Residue step = field.of(root); Residues& own : pass.roots)
                own[lane] = std::exchange(power, field.product(power, step));
            assert(power == field.of(1));
            for (std::size_t divisor = 2; divisor < pass.inverses.size(); ++divisor)
                pass.inverses[divisor][lane] = field.power(field.of(divisor), -1);
            for (std::size_t at = 0; at < pass.constants.size(); ++at)
                pass.constants[at][lane] = field.of(program_.constants[at].second.limbs());
        }
        return pass;
    }

    void append_sums(const Pass& pass, std::vector<Word>& sums) {
        for (std::size_t at = 0; at < pass.constants.size(); ++at)
            nodes_[program_.constants[at].first] = pass.constants[at];
        const std::vector<PrimeField>& fields = pass.fields.of;
        const int* point = coordinates_.data();
        Residues sum{};
        for (std::size_t next = 0; std::size_t end : divisors_end_) {
            for (const Power& power : powers_)
                nodes_[power.node] = pass.roots[scaled(power.turn * point[power.coordinate], pass.roots.size())];
            loop_(program_.gates, pass.fields, nodes_.data());
            Residues value = nodes_[program_.result];
            for (; next < end; ++next)
                for (int lane = 0; lane < lanes; ++lane)
                    value[lane] = fields[lane].product(value[lane], pass.inverses[divisors_[next]][lane]);
            for (int lane = 0; lane < lanes; ++lane) sum[lane] = fields[lane].sum(sum[lane], value[lane]);
            point += points_.dimension();
        }
        for (int lane = 0; lane < lanes; ++lane) sums.push_back(fields[lane].plain(sum[lane]));
    }

    Points points_;
    Program program_;
    std::size_t primes_;
    std::vector<Power> powers_;
    std::vector<Pass> passes_;
    std::vector<Residues> nodes_;
    GateLoop* loop_;
    std::vector<int> coordinates_, divisors_;  // of the orbits at hand
    std::vector<std::size_t> divisors_end_;
};

}  // namespace xsat::fourier
