// Non-negative integers of any size, quick while they fit one word.
#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "core/heartbeat.hpp"
#include "core/portable.hpp"

namespace xsat {

using Limbs = std::span<const Word>;  // least significant first

// std::popcount is a library call where the baseline instruction set has none.
inline int count_bits(Word bits) {
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return int(((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

inline bool has(const Word* words, int bit) { return words[bit / 64] >> bit % 64 & 1; }
inline void set_bit(Word* words, int bit) { words[bit / 64] |= Word(1) << bit % 64; }
inline void clear_bit(Word* words, int bit) { words[bit / 64] &= ~(Word(1) << bit % 64); }

template <class Visit>
void for_each_bit(const Word* words, int size, Visit visit) {
    for (int word = 0; word < size; ++word)
        for (Word bits = words[word]; bits; bits &= bits - 1) visit(64 * word + std::countr_zero(bits));
}

inline Limbs trimmed(Limbs limbs) {
    while (!limbs.empty() && !limbs.back()) limbs = limbs.first(limbs.size() - 1);
    return limbs;
}

inline int bit_length(Limbs limbs) {
    limbs = trimmed(limbs);
    return limbs.empty() ? 0 : int(64 * limbs.size()) - std::countl_zero(limbs.back());
}

// sum = left + right, all of `size` limbs, which the caller has made enough. `sum` may be one of the two.
inline void add_limbs(Word* sum, const Word* left, const Word* right, std::size_t size) {
    constexpr std::size_t stretch = 8;
    unsigned char carry = 0;
    std::size_t at = 0;
    for (; at < size % stretch; ++at) carry = add_with_carry(carry, left[at], right[at], sum[at]);
    for (; at < size; at += stretch) {
        XSAT_UNROLL_FULLY
        for (std::size_t limb = 0; limb < stretch; ++limb)
            carry = add_with_carry(carry, left[at + limb], right[at + limb], sum[at + limb]);
    }
    assert(!carry);
}

constexpr std::size_t long_factor = 48;  // limbs; below, the schoolbook's way is quicker
void add_long_product(Word* sum, std::size_t size, Limbs left, Limbs right);

// sum += left * right. The caller has made `size` limbs enough for the result.
inline void add_product_limbs(Word* sum, std::size_t size, Limbs left, Limbs right) {
    if (left.size() > right.size()) std::swap(left, right);
    if (left.size() >= long_factor) return add_long_product(sum, size, left, right);
    for (std::size_t i = 0; i < left.size(); ++i) {
        if (right.size() > 32) Heartbeat::after(right.size());
        const Word factor = left[i];
        Word carry = 0;
        std::size_t at = i;
        XSAT_UNROLL
        for (const std::size_t end = std::min(size, i + right.size()); at < end; ++at) {
            DoubleWord total = DoubleWord(factor) * right[at - i] + sum[at] + carry;
            sum[at] = Word(total);
            carry = Word(total >> 64);
        }
        for (; carry && at < size; ++at) carry = add_overflows(sum[at], carry, sum[at]);
        assert(!carry);
    }
}

inline bool less(Limbs left, Limbs right) {
    left = trimmed(left), right = trimmed(right);
    if (left.size() != right.size()) return left.size() < right.size();
    return std::lexicographical_compare(left.rbegin(), left.rend(), right.rbegin(), right.rend());
}

class Natural {
public:
    Natural(Word value = 0) : word_(value) {}
    explicit Natural(Limbs limbs) {
        limbs = trimmed(limbs);
        word_ = limbs.size() == 1 ? limbs[0] : limbs.size();
        if (limbs.size() > 1) std::copy(limbs.begin(), limbs.end(), heap_ = new Word[limbs.size()]);
    }
    Natural(const Natural& other) : word_(other.word_) {
        if (other.heap_) std::copy_n(other.heap_, word_, heap_ = new Word[word_]);
    }
    Natural(Natural&& other) noexcept
        : word_(std::exchange(other.word_, 0)), heap_(std::exchange(other.heap_, nullptr)) {}
    Natural& operator=(Natural other) noexcept {
        std::swap(word_, other.word_);
        std::swap(heap_, other.heap_);
        return *this;
    }
    ~Natural() { delete[] heap_; }

    static Natural power_of_two(std::size_t exponent) {
        if (exponent < 64) return Word(1) << exponent;
        std::vector<Word> limbs(exponent / 64 + 1);
        limbs.back() = Word(1) << exponent % 64;
        return Natural(limbs);
    }

    bool is_zero() const { return word_ == 0; }
    bool is_one() const { return word_ == 1; }
    Word word() const { return assert(!heap_), word_; }
    Limbs limbs() const { return heap_ ? Limbs(heap_, word_) : Limbs(&word_, word_ != 0); }
    std::size_t heap_bytes() const { return heap_ ? 8 * word_ + 16 : 0; }

    void add_product(const Natural& left, const Natural& right) {
        Word product, total;
        if (!heap_ && !left.heap_ && !right.heap_ && !multiply_overflows(left.word_, right.word_, product) &&
            !add_overflows(word_, product, total))
            word_ = total;
        else
            add_wide_product(left.limbs(), right.limbs());
    }

private:
    XSAT_NOINLINE void add_wide_product(Limbs left, Limbs right) {
        if (left.empty() || right.empty()) return;
        Limbs old = limbs();
        std::size_t size = std::max(old.size(), left.size() + right.size()) + 1;
        auto sum = std::make_unique<Word[]>(size);
        std::copy(old.begin(), old.end(), sum.get());
        add_product_limbs(sum.get(), size, left, right);
        delete[] heap_;
        heap_ = sum.release();
        word_ = trimmed({heap_, size}).size();
        assert(word_ >= 2);
    }

    Word word_;  // the value, or with `heap_` the number of limbs, which is then at least 2
    Word* heap_ = nullptr;
};

}  // namespace xsat
