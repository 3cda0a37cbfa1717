// Arithmetic modulo a prime of up to 31 bits, in Montgomery's form: x is held as x * 2^32, so that no product needs a
// division.
#pragma once

#include "core/natural.hpp"

namespace xsat {

using Residue = std::uint32_t;

class PrimeField {
public:
    static constexpr Residue prime_limit = Residue(1) << 31;
    static constexpr int least_bits = 30;           // each that `below` gives is above 2 to this power
    static constexpr int most_primes = 50'000'000;  // there are a few more in that range

    explicit PrimeField(Residue prime) : prime_(prime) {
        assert(prime % 2 == 1 && prime < prime_limit);
        Residue inverse = prime;  // right in three bits, and each of Newton's steps doubles that
        for (int step = 0; step < 4; ++step) inverse *= 2 - prime * inverse;
        negated_inverse_ = 0 - inverse;
    }

    // That of the largest prime below this odd number or power of two.
    static PrimeField below(Residue limit) {
        auto is_prime = [](Residue odd) {
            for (Residue divisor = 3; divisor <= odd / divisor; divisor += 2)
                if (odd % divisor == 0) return false;
            return true;
        };
        Residue odd = (limit - 2) | 1;
        while (!is_prime(odd)) odd -= 2;
        assert(odd >> least_bits == 1);
        return PrimeField(odd);
    }

    Residue prime() const { return prime_; }
    Residue negated_inverse() const { return negated_inverse_; }  // of the prime, modulo 2^32
    Residue of(Word number) const { return Residue((number % prime_ << 32) % prime_); }
    Residue of(Limbs number) const {
        const Residue radix = product(of(Word(1) << 32), of(Word(1) << 32));
        Residue value = 0;
        for (std::size_t at = number.size(); at-- > 0;) value = sum(product(value, radix), of(number[at]));
        return value;
    }
    Word plain(Residue value) const { return product(value, 1); }

    Residue sum(Residue left, Residue right) const { return reduced(left + right); }
    Residue difference(Residue left, Residue right) const { return reduced(left + prime_ - right); }
    Residue product(Residue left, Residue right) const { return from_products(Word(left) * right); }
    Residue from_products(Word whole) const {
        assert(whole >> 32 < prime_);
        return reduced(Residue((whole + Word(Residue(whole) * negated_inverse_) * prime_) >> 32));
    }

    // The base is not 0, so by Fermat's theorem the exponent may have either sign.
    Residue power(Residue base, std::int64_t exponent) const {
        assert(base != 0);
        const std::int64_t order = prime_ - 1;
        Residue result = of(1);
        for (exponent = (exponent % order + order) % order; exponent; exponent /= 2, base = product(base, base))
            if (exponent % 2) result = product(result, base);
        return result;
    }

private:
    // From below twice the prime. If it is below the prime, the difference wraps round to a larger number.
    Residue reduced(Residue value) const { return std::min(value, value - prime_); }

    Residue prime_, negated_inverse_;
};

}  // namespace xsat
