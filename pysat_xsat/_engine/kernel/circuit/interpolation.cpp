#include "circuit/interpolation.hpp"

#include "circuit/values.hpp"
#include "circuit/wide_residues.hpp"

namespace xsat {
namespace {

using Node = Circuit::Node;

constexpr std::size_t lanes = 64;  // points in one pass over the circuit

void add_products(PrimeField field, Residue* to, const Residue* sum, const Residue* left, const Residue* right) {
    for (std::size_t lane = 0; lane < lanes; ++lane)
        to[lane] = field.sum(sum[lane], field.product(left[lane], right[lane]));
}

#ifdef XSAT_X86
XSAT_AVX2 XSAT_INLINE __m256i load(const Residue* from) { return _mm256_loadu_si256((const __m256i*)from); }

// Of the even lanes. They land in the odd ones.
XSAT_AVX2 XSAT_INLINE __m256i products(__m256i left, __m256i right, __m256i prime, __m256i negated_inverse) {
    const __m256i whole = _mm256_mul_epu32(left, right);
    return _mm256_add_epi64(whole, _mm256_mul_epu32(_mm256_mul_epu32(whole, negated_inverse), prime));
}

// The even and the odd lanes are multiplied apart, which saves the shuffles that a compiler would make.
XSAT_AVX2 void add_products_avx2(PrimeField field, Residue* to, const Residue* sum, const Residue* left,
                                 const Residue* right) {
    const __m256i prime = _mm256_set1_epi32(int(field.prime()));
    const __m256i negated_inverse = _mm256_set1_epi32(int(field.negated_inverse()));
    for (std::size_t lane = 0; lane < lanes; lane += 8) {
        const __m256i one = load(left + lane), other = load(right + lane);
        const __m256i even = products(one, other, prime, negated_inverse);
        const __m256i odd = products(odd_lanes(one), odd_lanes(other), prime, negated_inverse);
        const __m256i all = reduced(_mm256_blend_epi32(odd_lanes(even), odd, 0xaa), prime);
        _mm256_storeu_si256((__m256i*)(to + lane), reduced(_mm256_add_epi32(all, load(sum + lane)), prime));
    }
}
#endif

void evaluate(PrimeField field, const Circuit& circuit, const Places& places, Residue* held,
              [[maybe_unused]] int instructions, Pulse& pulse) {
    auto* loop = add_products;
#ifdef XSAT_X86
    if (best_instructions(instructions)) loop = add_products_avx2;
#endif
    auto at = [&](Node node) { return held + lanes * places[node]; };
    for (Node node = circuit.first_gate(); node <= circuit.root(); ++node) {
        const Circuit::Gate& ahead = circuit[std::min(node + 4, circuit.root())];
        for (std::size_t lane = 0; lane < lanes; lane += 16)
            prefetch(at(ahead.left) + lane), prefetch(at(ahead.right) + lane);
        loop(field, at(node), at(circuit[node].sum), at(circuit[node].left), at(circuit[node].right));
        if (node % 1024 == 0) pulse.beat(3e4);
    }
}

// The coefficients of the polynomial with these values at 1, 2, ..., by Newton's forward differences.
std::vector<Residue> coefficients_from(std::vector<Residue> values, PrimeField field, Pulse& pulse) {
    const std::size_t size = values.size();
    std::vector<Residue> newton(size);
    Residue factorial = field.of(1);
    for (std::size_t order = 0; order < size; factorial = field.product(factorial, field.of(++order))) {
        newton[order] = field.product(values[0], field.power(factorial, -1));
        for (std::size_t at = 0; at + order + 1 < size; ++at) values[at] = field.difference(values[at + 1], values[at]);
        pulse.beat(Work(size));
    }
    // Horner's rule, in place: all from `order` + 1 on is multiplied by x - (order + 1).
    for (std::size_t order = size - 1; order-- > 0; pulse.beat(Work(size))) {
        const Residue point = field.of(order + 1);
        for (std::size_t at = order; at + 1 < size; ++at)
            newton[at] = field.difference(newton[at], field.product(point, newton[at + 1]));
    }
    return newton;
}

}  // namespace

Interpolation::Interpolation(const Circuit& circuit, const Places& places, std::vector<CostRange> leaves,
                             const Natural& total, Pulse& pulse)
    : circuit_(circuit), places_(places), pulse_(pulse), leaves_(std::move(leaves)) {
    for (const CostRange& leaf : leaves_) costs_.push_back(leaf.least);
    std::ranges::sort(costs_);
    costs_.erase(std::unique(costs_.begin(), costs_.end()), costs_.end());
    const CostRange root = Values(circuit, leaves_, false, pulse)[circuit.root()];
    least_ = root.least, points_ = Word(root.most) - Word(root.least) + 1;
    primes_ = Word(bit_length(total.limbs()) / PrimeField::least_bits + 1);
}

Work Interpolation::work() const {
    const double points = double(points_ + lanes), primes = double(primes_);
    const double bytes = sizeof(Residue) * (lanes * (double(places_.size()) + double(costs_.size())) + points * primes);
    const Budget& budget = circuit_.budget();
    if (points >= std::exp2(PrimeField::least_bits) || primes > PrimeField::most_primes) return HUGE_VAL;
    if (2 * bytes + 64 * points + double(budget.used()) > double(budget.limit())) return HUGE_VAL;
    const double for_each_value = 0.6 * circuit_.size() + 150 * double(costs_.size() + 2) + 0.8 * points + 5 * primes;
    return primes * (1e5 + points * for_each_value);
}

// At 1, 2, ..., of the polynomial whose lowest term is constant.
std::vector<Residue> Interpolation::values_in(const PrimeField& field, Buffer<Residue>& held, int instructions) const {
    std::vector<Residue> values, powers(costs_.size() * lanes);
    for (Word first = 1; first <= points_; first += lanes) {
        for (std::size_t at = 0; at < powers.size(); ++at, pulse_.beat(100))
            powers[at] = field.power(field.of(first + at % lanes), costs_[at / lanes]);
        for (Node leaf = 0; leaf < leaves_.size(); ++leaf, pulse_.beat(30)) {
            const auto cost = std::size_t(std::ranges::lower_bound(costs_, leaves_[leaf].least) - costs_.begin());
            if (!leaves_[leaf].is_empty) std::copy_n(&powers[cost * lanes], lanes, &held[leaf * lanes]);
        }
        evaluate(field, circuit_, places_, held.data(), instructions, pulse_);
        const Residue* root = &held[places_[circuit_.root()] * lanes];
        for (Word point = first; point < first + lanes && point <= points_; ++point)
            values.push_back(field.product(root[point - first], field.power(field.of(point), -least_)));
    }
    return values;
}

// The primes' product exceeds the total, so by the Chinese remainder theorem the residues determine each count.
Terms Interpolation::terms(int instructions) const {
    assert(work() < HUGE_VAL);
    Buffer<Residue> held(circuit_.budget());
    held.fill_zero(places_.size() * lanes);
    Terms terms;
    for (Word term = 0; term < points_; ++term) terms.emplace_back(least_ + Amount(term), 0);
    Natural modulus = 1;
    for (Residue limit = PrimeField::prime_limit, used = 0; used < primes_; ++used) {
        const PrimeField field = PrimeField::below(limit);
        const auto residues = coefficients_from(values_in(field, held, instructions), field, pulse_);
        const Residue inverse = field.power(field.of(modulus.limbs()), -1);
        for (std::size_t at = 0; at < terms.size(); ++at, pulse_.beat(50 + 10.0 * used)) {
            Natural& count = terms[at].second;
            const Residue missing = field.difference(residues[at], field.of(count.limbs()));
            count.add_product(modulus, field.plain(field.product(missing, inverse)));
        }
        limit = field.prime();
        modulus.add_product(Natural(modulus), limit - 1);
    }
    std::erase_if(terms, [](const auto& term) { return term.second.is_zero(); });
    return terms;
}

}  // namespace xsat
